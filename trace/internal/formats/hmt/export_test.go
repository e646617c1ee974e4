package hmt

import (
	"bytes"

	"github.com/klauspost/compress/zstd"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

const (
	MagicNumber       = magicNumber
	BlockSize         = blockSize
	TagSize, TagExtra = tagSize, tagExtra
	LastAddressing    = int(byGenerator)
)

// EncodeHeader gives a header for pages of 4 KiB any addressing, whatever info says.
func EncodeHeader(info memref.Info, addressing int) []byte {
	return (&fileHeader{info, storedAddressing(addressing), 12}).encode()
}

var forgePacker, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))

// Forge gives any header and block the right checksums.
func Forge(header, block []byte, count uint64) string {
	var file bytes.Buffer
	w := &Writer{out: &file, packer: forgePacker, block: block, count: count}
	w.put([]byte(magicNumber + "\x02\x00"))
	w.putChunk(headerChunk, header)
	_ = w.Close()
	return file.String()
}

func AdvanceCount(w *Writer, references uint64) { w.count += references }
