package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// A Writer writes a trace in the hmt format, in constant memory.
type Writer struct {
	out     io.Writer
	header  hmtHeader
	rules   hmtRules
	clock   units.Clock
	packer  *zstd.Encoder
	history hmtHistory
	// block holds the references not yet written, and chunk is scratch space.
	block, chunk []byte
	checksum     uint32
	count        uint64
	// err is the first failure, after which nothing is written.
	err error
}

// NewWriter starts an hmt trace on w. info is that of the Reader whose
// references will be written, and options are those that opened it; only
// PageSize and Clock matter.
//
// Cycles stay cycles, so the result serves any clock. The page sizes that it
// serves follow from info.Addressing, and a reader refuses the others:
//   - ByPages: all.
//   - ByBytes: all, but at the level Block only those up to options.PageSize, as
//     requests cannot be joined again. With MaxSize, that is all.
//   - ForOnePageSize, and ByPages with pins: only options.PageSize.
func NewWriter(w io.Writer, info Info, options Options) (*Writer, error) {
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	header := hmtHeader{Info: info, addressing: addressingOf(info), pageShift: options.PageSize.Shift()}
	encoded := header.encode()
	if units.Bytes(len(encoded)) > hmtMaxChunk {
		return nil, input.Errorf("the pins and page names take more than %s", hmtMaxChunk)
	}
	if _, err := decodeHMTHeader(encoded); err != nil {
		return nil, input.Errorf("cannot write a trace of level %q with %d pins: %w", info.Level, len(info.Pins), err)
	}
	packer, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithWindowSize(2*hmtBlockSize))
	if err != nil {
		return nil, err
	}
	writer := &Writer{out: w, header: header, rules: header.rules(options.PageSize), clock: units.NewClock(options.Clock), packer: packer}
	writer.put(binary.LittleEndian.AppendUint16([]byte(hmtMagic), hmtVersion))
	if writer.putChunk(hmtHeaderChunk, encoded); writer.err != nil {
		return nil, writer.err
	}
	return writer, nil
}

// Write appends references. After an error the trace can no longer be completed.
func (w *Writer) Write(refs []Ref) error {
	for i := 0; i < len(refs) && w.err == nil; i++ {
		w.count++
		if err := w.encode(&refs[i]); err != nil {
			w.err = input.Errorf("cannot write reference %d: %w", w.count, err)
		} else if len(w.block) >= hmtBlockSize {
			w.flush()
		}
	}
	return w.err
}

var errWriterClosed = errors.New("the trace writer is closed")

// Close marks the trace as complete, so do not call it if the source failed:
// readers refuse a trace without the mark. It does not close the io.Writer.
func (w *Writer) Close() error {
	if errors.Is(w.err, errWriterClosed) {
		return nil
	}
	w.flush()
	if w.putChunk(hmtEndChunk, binary.LittleEndian.AppendUint64(nil, w.count)); w.err != nil {
		return w.err
	}
	w.err = errWriterClosed
	return nil
}

// stored returns the address and the time of a reference as the file holds them.
func (w *Writer) stored(ref *Ref) (address, stamp uint64, err error) {
	if !w.rules.surelyAllow(ref) {
		if err := w.rules.check(ref); err != nil {
			return 0, 0, err
		}
	}
	address, stamp = uint64(ref.Address), uint64(ref.Time)
	if w.header.addressing == byPages {
		if address >>= w.header.pageShift; address<<w.header.pageShift != uint64(ref.Address) || ref.Size != 1 {
			return 0, 0, fmt.Errorf("in a trace of page numbers it must be to the first byte of a page of %s", w.header.pageSize())
		}
	}
	if w.header.Clocked {
		cycle := w.clock.Cycle(ref.Time)
		if stamp = uint64(cycle); w.clock.Time(cycle) != ref.Time {
			return 0, 0, errors.New("its time is not a whole cycle of the trace's clock")
		}
	}
	return address, stamp, nil
}

func (w *Writer) encode(ref *Ref) error {
	address, stamp, err := w.stored(ref)
	if err != nil {
		return err
	}
	history, stream := &w.history, w.history.stream(ref.Kind)
	tag, tagAt := byte(ref.Kind), len(w.block)
	out := binary.AppendVarint(append(w.block, 0), int64(address-stream.expected))
	if ref.Instructions == 1 {
		tag |= tagInstruction
	} else if ref.Instructions > 1 {
		tag, out = tag|tagInstructions, binary.AppendUvarint(out, ref.Instructions)
	}
	if ref.Size != stream.size {
		tag, out = tag|tagSize, binary.AppendUvarint(out, uint64(ref.Size))
	}
	if stamp != history.stamp {
		tag, out = tag|tagTime, binary.AppendVarint(out, int64(stamp-history.stamp))
	}
	if changes := ref.Change != (units.BitChange{}); changes || ref.Volume != history.volume {
		tag, out = tag|tagExtra, binary.AppendUvarint(out, uint64(ref.Volume)<<2|bitIf(ref.Change.Known, 2)|bitIf(changes, 1))
		if changes {
			out = appendNumbers(out, uint64(ref.Change.Plain), uint64(ref.Change.Flipped))
		}
	}
	out[tagAt] = tag
	w.block, stream.size, history.stamp, history.volume = out, ref.Size, stamp, ref.Volume
	stream.expected = address + stream.step(ref.Kind)
	return nil
}

func (w *Writer) flush() {
	if len(w.block) > 0 {
		w.chunk = w.packer.EncodeAll(w.block, w.chunk[:0])
		w.putChunk(hmtBlockChunk, w.chunk)
		w.block, w.history = w.block[:0], hmtHistory{}
	}
}

func (w *Writer) putChunk(kind byte, payload []byte) {
	w.put(binary.LittleEndian.AppendUint32([]byte{kind}, uint32(len(payload))))
	w.put(payload)
	// A CRC that took itself in would come to a constant, and forget the chunks before.
	checksum := w.checksum
	w.put(binary.LittleEndian.AppendUint32(nil, checksum))
	w.checksum = checksum
}

func (w *Writer) put(data []byte) {
	if w.err == nil {
		w.checksum = crc32.Update(w.checksum, castagnoli, data)
		_, w.err = w.out.Write(data)
	}
}
