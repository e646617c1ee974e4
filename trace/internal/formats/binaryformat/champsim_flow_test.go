package binaryformat_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestChampSimLoadsDependThroughRegisters(t *testing.T) {
	const rbx, rcx, rax, rsp, flags = 7, 9, 10, 6, 25
	type instruction struct {
		written     [2]byte
		read        [4]byte
		store, load uint64
	}
	type from = [4]byte
	type to = [2]byte
	// Each instruction is a fetch and then its access, so the load just before is two references back.
	for name, c := range map[string]struct {
		program []instruction
		want    []uint16
	}{
		"a chase":            {slices.Repeat([]instruction{{to{rax}, from{rax}, 0, 64}}, 3), []uint16{0, 2, 2}},
		"a sum of a gather":  {slices.Repeat([]instruction{{to{rax, flags}, from{rbx, rax}, 0, 64}}, 3), []uint16{0, 0, 0}},
		"pops":               {slices.Repeat([]instruction{{to{rax, rsp}, from{rsp}, 0, 64}}, 3), []uint16{0, 0, 0}},
		"through arithmetic": {[]instruction{{to{rax}, from{}, 0, 64}, {to{rcx, flags}, from{rcx, rax}, 0, 0}, {to{rbx}, from{rcx}, 0, 64}}, []uint16{0, 3}},
		"overwritten":        {[]instruction{{to{rax}, from{}, 0, 64}, {to{rax}, from{}, 0, 0}, {to{rbx}, from{rax}, 0, 64}}, []uint16{0, 0}},
		"stored data":        {[]instruction{{to{rax}, from{}, 0, 64}, {to{}, from{rbx, rax}, 64, 0}}, []uint16{0, 0}},
	} {
		var file []byte
		for i, in := range c.program {
			file = slices.Concat(binary.LittleEndian.AppendUint64(file, uint64(0x400000+4*i)), []byte{0, 0}, in.written[:], in.read[:])
			file, _ = binary.Append(file, binary.LittleEndian, []uint64{in.store, 0, in.load, 0, 0, 0})
		}
		var got []uint16
		for _, ref := range tracetest.MustRead(t, tracetest.Text(string(file)), trace.Options{Format: "champsim"}) {
			if ref.Kind != trace.Fetch {
				got = append(got, ref.DependsOn)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
