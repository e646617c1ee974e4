package varint_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/trace/internal/formats/varint"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestVarintsAgreeWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := tracetest.AnyMagnitude.Draw(t, "value")
		data := binary.AppendUvarint(nil, value)
		v := varint.Reader{Data: append(bytes.Clone(data), rapid.SliceOfN(rapid.Byte(), 0, 9).Draw(t, "after")...)}
		if got := v.Next(); got != value || v.Pos != len(data) || v.Bad {
			t.Fatalf("got %d in %d bytes, want %d in %d", got, v.Pos, value, len(data))
		}
	})
}
