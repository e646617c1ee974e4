package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/hmsim/hmsim/trace"
)

func TestRecordsMayArriveInPiecesAndEndInOne(t *testing.T) {
	type record struct {
		Number       uint64
		Instructions uint32
		Size, Rest   uint16
	}
	data, err := binary.Append(nil, binary.NativeEndian, []record{
		{0x1000, 3, 8, 3},
		{5 << 32, 0, uint16(furtherInstructions), tallyKind},
		{70, 0, uint16(furtherStalls), tallyKind},
		{0x2000, 0, 64, 1<<kindBits | 4},
		{9, 0, uint16(furtherInstructions), tallyKind},
		{0x3000, 1, 8, 0},
	})
	must(t, err)
	s := &stream{from: iotest.OneByteReader(bytes.NewReader(data[:len(data)-1]))}
	var got, refs []trace.Ref
	for err == nil {
		refs, err = s.next()
		got = append(got, refs...)
	}
	want := []trace.Ref{
		{Kind: trace.Modify, Address: 0x1000, Size: 8, Instructions: 3},
		{Kind: trace.Load, Address: 0x2000, Size: 64, Instructions: 5<<32 + 9, Stall: 70, DependsOn: 1, ForStore: true},
	}
	if !errors.Is(err, io.EOF) || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
