package hmt_test

import (
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/formats/hmt"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

func FuzzHMTFile(f *testing.F) { tracetest.FuzzBinary(f, "hmt", tracetest.Fixture(f, "version1.hmt")) }

// FuzzHMTContent gets past the checksums, by making them.
func FuzzHMTContent(f *testing.F) {
	for a := range hmt.LastAddressing + 1 {
		header := hmt.EncodeHeader(trace.Info{Level: trace.Block, Clocked: true, Advises: true, PageNames: map[units.Address]string{0: "a"}}, a)
		f.Add(header, []byte{0x29, 0x80, 1, 1, 0x51, 0, 0xac, 2, 20, 0xa2, 0x40, 1, 15, 20, 13})
	}
	f.Fuzz(func(t *testing.T, header, block []byte) {
		tracetest.WantValidBinary(t, "hmt", hmt.Forge(header, block, 3))
	})
}
