package trace

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"

	"github.com/hmsim/hmsim/units"
)

const (
	// headSize is how much of a layer is looked at to tell what it is.
	headSize = 512
	// maxLayers bounds the archives inside one another.
	maxLayers = 4
	// maxWindow is what the zstd tool itself accepts unasked, and twice the
	// dictionary of xz -9.
	maxWindow = 128 * units.MiB
)

// A packing is a kind of archive. One without open is known but not read.
type packing struct {
	name   string
	marked func(head []byte) bool
	open   func(io.Reader) (io.ReadCloser, error)
	// unpacker is a command that writes the content to standard output.
	unpacker string
}

var packings = []packing{
	{name: "gzip", marked: magic(0, "\x1f\x8b"), open: openGzip},
	{name: "zstd", marked: isZstd, open: openZstd},
	{name: "xz", marked: magic(0, "\xfd7zXZ\x00"), open: openXZ},
	{name: "bzip2", marked: isBzip2, open: openBzip2},
	{name: "lz4", marked: magic(0, "\x04\x22\x4d\x18"), unpacker: "lz4 -dc"},
	{name: "zip", marked: magic(0, "PK\x03\x04"), unpacker: "unzip -p"},
	{name: "tar", marked: magic(257, "ustar\x00", "ustar  \x00"), unpacker: "tar -xOf"},
}

func magic(offset int, marks ...string) func([]byte) bool {
	return func(head []byte) bool {
		for _, mark := range marks {
			if len(head) > offset && bytes.HasPrefix(head[offset:], []byte(mark)) {
				return true
			}
		}
		return false
	}
}

// isZstd also knows the skippable frames that parallel compressors put first.
func isZstd(head []byte) bool {
	return magic(0, "\x28\xb5\x2f\xfd")(head) || (magic(1, "\x2a\x4d\x18")(head) && head[0]&0xf0 == 0x50)
}

func isBzip2(head []byte) bool {
	return magic(0, "BZh")(head) && magic(4, "1AY&SY", "\x17rE8P\x90")(head)
}

func openGzip(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }

func openBzip2(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }

func openZstd(r io.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(maxWindow)))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

// content is the bytes of a trace with all compression taken off.
type content struct {
	*bufio.Reader
	raw     *meter
	size    int64
	closers []io.Closer
	// packed is set if there was compression.
	packed bool
}

// unpack takes charge of raw, and closes it on failure.
func unpack(raw io.ReadCloser, size int64) (*content, error) {
	c := &content{raw: &meter{r: raw}, size: size, closers: []io.Closer{raw}}
	c.Reader = bufio.NewReader(c.raw)
	for {
		if peeled, err := c.peel(); err != nil {
			_ = c.Close()
			return nil, err
		} else if !peeled {
			return c, nil
		}
	}
}

// peel takes off one layer of compression, if there is one.
func (c *content) peel() (bool, error) {
	head := peekHead(c.Reader)
	for _, p := range packings {
		switch {
		case !p.marked(head):
			continue
		case p.open == nil:
			return false, fmt.Errorf("%s archives are not supported; unpack it first, or pipe it in with %q", p.name, p.unpacker)
		case len(c.closers) > maxLayers:
			return false, fmt.Errorf("more than %d archives lie inside one another", maxLayers)
		}
		inner, err := p.open(c.Reader)
		if err != nil {
			return false, p.explain(err)
		}
		c.closers, c.packed = append(c.closers, inner), true
		c.Reader = bufio.NewReader(&meter{r: inner, explain: p.explain})
		return true, nil
	}
	return false, nil
}

// peekHead may drop an error, because a meter gives it again to the next read.
func peekHead(r *bufio.Reader) []byte {
	head, _ := r.Peek(headSize)
	return head
}

func (p packing) explain(err error) error {
	_, largeDictionary := errors.AsType[*lzma.ErrDictSize](err)
	switch {
	case largeDictionary:
		return fmt.Errorf("the xz archive needs a dictionary above %s; pipe it in with \"xz -dc\"", maxWindow)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s archive is cut off", p.name)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd archive is damaged or needs a window above %s", maxWindow)
	}
	return fmt.Errorf("the %s archive is damaged: %w", p.name, err)
}

func (c *content) Close() error {
	// A decompressor's Close only repeats what its Read has reported.
	var err error
	for i := len(c.closers) - 1; i >= 0; i-- {
		err = c.closers[i].Close()
	}
	c.closers = nil
	return err
}
