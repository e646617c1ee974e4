package hmt_test

import (
	"reflect"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/formats/hmt"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

// The fixtures were put together from docs/reference/hmt.md, not by Writer.
// Every later release must read them so: never change one, or what it is to give.
func TestEachHMTVersionAlwaysOpens(t *testing.T) {
	program := []trace.Ref{{Kind: trace.Fetch, Address: 0x401000, Size: 4, Instructions: 1}, {Kind: trace.Modify, Address: 0x7ffc0010, Size: 8}}
	for i := range units.Address(200) {
		program = append(program, trace.Ref{Kind: trace.Fetch, Address: 0x401004 + 4*i, Size: 4, Instructions: 1})
	}
	program = append(program, program[0], trace.Ref{Kind: trace.Store, Address: 0x7ffc0000, Size: 8, Instructions: 1 << 40}, trace.Ref{Address: 1<<64 - 8, Size: 8})

	for _, c := range []struct {
		file    string
		options trace.Options
		info    trace.Info
		refs    []trace.Ref
	}{
		{"version1.hmt", trace.Options{Clock: 2 * units.GHz}, trace.Info{
			Level: trace.Filtered, Timed: true, Clocked: true, TimeUnit: "cycles", Advises: true,
			Pins: []trace.Pin{{Last: 4095, Class: trace.Medium}}, PageNames: map[units.Address]string{0: "a"},
		}, []trace.Ref{
			{Kind: trace.Fetch, Address: 0x40, Size: 4, Instructions: 1},
			{Kind: trace.Fetch, Address: 0x44, Size: 4, Instructions: 300, Time: 5000},
			{Kind: trace.Store, Address: 0x20, Size: 8, Time: 5000, Volume: 3, Change: units.BitChange{Plain: 20, Flipped: 13, Known: true}},
			{Kind: trace.Hint, Address: 0x1f, Size: 8, Time: 4500, Volume: 3},
			{Kind: trace.Load, Address: 1, Size: 2},
		}},
		{"version1-program.hmt", trace.Options{PageSize: trace.MaxSize}, trace.Info{Level: trace.Processor}, program},
		// Stored for pages of 2 MiB; the first request crosses one of 4 KiB.
		{"version1-requests.hmt", trace.Options{}, trace.Info{Level: trace.Block, Timed: true, TimeUnit: "100 ns"}, []trace.Ref{
			{Kind: trace.Store, Address: 3584, Size: 512},
			{Kind: trace.Store, Address: 4096, Size: 512},
			{Address: 8192, Size: 4096, Time: 250 * units.Nanosecond, Volume: 65535},
			{Address: 8192, Size: 4096, Time: 1e6 * units.Second},
		}},
		// Stored for pages of 4 KiB.
		{"version1-pages.hmt", trace.Options{PageSize: 512}, trace.Info{
			Level: trace.Block, Addressing: trace.ByPages, PageNames: map[units.Address]string{0: "A", 3 * 512: "D"},
		}, []trace.Ref{{Address: 3 * 512, Size: 1}, {Size: 1}, {Kind: trace.Store, Address: 3 * 512, Size: 1}, {Address: 512 << 40, Size: 1}}},
		{"version1-generated.hmt", trace.Options{PageSize: 16 * units.KiB}, trace.Info{
			Level: trace.Processor, Addressing: trace.ForOnePageSize, Advises: true, Pins: []trace.Pin{{Last: 16383, Class: trace.Fast}, {First: 1 << 44, Last: 2<<44 - 1, Class: trace.Slow}},
		}, []trace.Ref{
			{Kind: trace.Hint, Address: 1 << 44, Size: 16384},
			{Kind: trace.Store, Address: 1<<44 + 64, Size: 64, Instructions: 1, Change: units.BitChange{Known: true}},
			{Kind: trace.Release, Address: 1 << 44, Size: trace.MaxSize},
		}},
		{"version2-program.hmt", trace.Options{}, trace.Info{Level: trace.Processor, Dependent: true}, []trace.Ref{
			{Kind: trace.Fetch, Address: 0x401000, Size: 64, Instructions: 1},
			{Address: 0x7ff000, Size: 8},
			{Address: 0x402000, Size: 4, Instructions: 3, DependsOn: 1},
			{Kind: trace.Store, Address: 0x7feff8, Size: 8, Instructions: 1, DependsOn: 2},
			{Kind: trace.Fetch, Address: 0x401040, Size: 64, Instructions: 1},
			{Kind: trace.Modify, Address: 0x402004, Size: 4, DependsOn: 65535},
			{Address: 0x7feff8, Size: 8, DependsOn: 16},
		}},
		{"version2-filtered.hmt", trace.Options{}, trace.Info{Level: trace.Filtered, Dependent: true, Advises: true}, []trace.Ref{
			{Kind: trace.Fetch, Address: 0x1000, Size: 64, Instructions: 5},
			{Address: 0x2000, Size: 64, Instructions: 1000, Stall: 300, ForStore: true},
			{Kind: trace.Touch, Address: 0x3000, Size: 64, Instructions: 1, ForStore: true},
			{Address: 0x3040, Size: 64, Instructions: 1, Stall: 7, DependsOn: 1},
			{Kind: trace.Store, Address: 0x2000, Size: 64},
		}},
	} {
		t.Run(c.file, func(t *testing.T) {
			refs, info, err := tracetest.ReadAll(trace.File("testdata/"+c.file), c.options)
			if c.info.Format = "hmt"; err != nil || !reflect.DeepEqual(info, c.info) {
				t.Errorf("got %+v, %v", info, err)
			}
			tracetest.WantRefs(t, refs, c.refs)
		})
	}
}

func TestANewerHMTAsksForANewerHmsim(t *testing.T) {
	for _, file := range []string{hmt.MagicNumber + "\x03\x00 anything", hmt.MagicNumber + "\x03\x00" + tracetest.Fixture(t, "version1.hmt")[10:]} {
		_, _, err := tracetest.ReadAll(tracetest.Text(file), trace.Options{})
		tracetest.WantBadInput(t, err, "hmt version 3", "newer hmsim")
	}
}
