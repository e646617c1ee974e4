package trace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/klauspost/compress/zstd"

	"github.com/hmsim/hmsim/units"
)

type hmtDecoder struct {
	*binaryReader
	header   hmtHeader
	clock    units.Clock
	shift    uint
	unpacker *zstd.Decoder
	chunk    []byte
	checksum uint32
	// block is what remains of the current block.
	block   varints
	history hmtHistory
	count   uint64
}

func startHMT(r *binaryReader) (decoder, error) {
	d := &hmtDecoder{binaryReader: r, clock: units.NewClock(r.options.Clock), shift: r.options.PageSize.Shift()}
	lead, err := r.begin(len(hmtMagic) + 2)
	if err != nil {
		return nil, err
	}
	if string(lead[:len(hmtMagic)]) != hmtMagic {
		return nil, errors.New("this is not an hmt trace, or one that was copied as text")
	}
	if version := binary.LittleEndian.Uint16(lead[len(hmtMagic):]); version != hmtVersion {
		return nil, fmt.Errorf("this is hmt version %d, and this hmsim reads version %d; use a newer hmsim", version, hmtVersion)
	}
	d.checksum = crc32.Checksum(lead, castagnoli)
	if kind, err := d.readChunk(); err != nil {
		return nil, err
	} else if kind != hmtHeaderChunk {
		return nil, errors.New("the hmt header is missing")
	}
	if d.header, err = decodeHMTHeader(d.chunk); err != nil {
		return nil, err
	}
	if err := d.adopt(); err != nil {
		return nil, err
	}
	d.unpacker, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(uint64(hmtMaxChunk)))
	return d.next, err
}

// adopt fits the header to the page size of this pass.
func (d *hmtDecoder) adopt() (err error) {
	written, wanted := d.header.pageSize(), d.options.PageSize
	d.info = d.header.Info
	d.info.Format = "hmt"
	switch addressing := d.header.addressing; {
	case addressing == byGenerator && wanted != written:
		return fmt.Errorf("the trace was generated for pages of %s, not %s; generate it again with that page size", written, wanted)
	case addressing == byRequests && wanted > written:
		return fmt.Errorf("the trace's requests were divided into pages of %s and cannot be joined into pages of %s; convert its source again", written, wanted)
	case addressing == byGenerator:
		d.info.Format = hmtOfGenerator
	case addressing == byPages:
		d.info.Format = hmtOfPages
		if d.header.PageNames != nil {
			d.info.PageNames = map[units.Address]string{}
		}
		for address, name := range d.header.PageNames {
			if address, err = d.pageAddress(uint64(address) >> d.header.pageShift); err != nil {
				return fmt.Errorf("a named page lies beyond 64-bit addresses with pages of %s", wanted)
			}
			d.info.PageNames[address] = name
		}
	}
	return nil
}

func (d *hmtDecoder) pageAddress(page uint64) (units.Address, error) {
	if page > math.MaxUint64>>d.shift {
		return 0, fmt.Errorf("page %d lies beyond 64-bit addresses with pages of %s", page, d.options.PageSize)
	}
	return units.Address(page << d.shift), nil
}

// readChunk returns the type of the next chunk, and leaves its payload in d.chunk.
func (d *hmtDecoder) readChunk() (byte, error) {
	lead, err := d.begin(5)
	if isEnd(err) {
		return 0, fmt.Errorf("%w: its end record is missing", errCutOff)
	} else if err != nil {
		return 0, err
	}
	kind, size := lead[0], units.Bytes(binary.LittleEndian.Uint32(lead[1:]))
	if size > hmtMaxChunk {
		return 0, fmt.Errorf("the hmt trace is damaged: a chunk is above the limit of %s", hmtMaxChunk)
	}
	d.checksum = crc32.Update(d.checksum, castagnoli, lead)
	for d.chunk = d.chunk[:0]; len(d.chunk) < int(size); {
		part, err := d.take(min(int(size)-len(d.chunk), binaryBufferSize))
		if err != nil {
			return 0, err
		}
		d.chunk = append(d.chunk, part...)
	}
	d.checksum = crc32.Update(d.checksum, castagnoli, d.chunk)
	stored, err := d.take(4)
	if err == nil && binary.LittleEndian.Uint32(stored) != d.checksum {
		err = errors.New("the hmt trace is damaged: a checksum does not match")
	}
	return kind, err
}

// nextBlock returns io.EOF after a valid end record.
func (d *hmtDecoder) nextBlock() error {
	kind, err := d.readChunk()
	switch {
	case err != nil:
		return err
	case kind == hmtBlockChunk:
		data, err := d.unpacker.DecodeAll(d.chunk, d.block.data[:0])
		if err != nil {
			return fmt.Errorf("an hmt block is damaged or above the limit of %s: %s", hmtMaxChunk, err.Error())
		}
		d.block, d.history = varints{data: data}, hmtHistory{}
		return nil
	case kind != hmtEndChunk || len(d.chunk) != 8:
		return fmt.Errorf("an hmt chunk of type %q and %d bytes has no place here", kind, len(d.chunk))
	}
	if count := binary.LittleEndian.Uint64(d.chunk); count != d.count {
		return fmt.Errorf("the end record counts %d references, but the trace holds %d", count, d.count)
	}
	if _, err := d.begin(1); err != nil {
		return err
	}
	return errors.New("more follows the end record; hmt traces cannot be joined")
}

func (d *hmtDecoder) next(enough int) error {
	if !d.block.more() {
		return d.nextBlock()
	}
	for d.block.more() && len(d.refs) < enough {
		d.count++
		d.refs = append(d.refs, Ref{})
		last := len(d.refs) - 1
		if err := d.decodeRef(&d.refs[last]); err != nil {
			d.refs = d.refs[:last]
			return fmt.Errorf("reference %d: %w", d.count, err)
		}
		if d.header.addressing == byRequests {
			d.divideLast()
		}
	}
	return nil
}

func (d *hmtDecoder) decodeRef(ref *Ref) (err error) {
	v, history := &d.block, &d.history
	tag := v.data[v.pos]
	v.pos++
	ref.Kind = Kind(tag & tagKind)
	stream := history.stream(ref.Kind)
	address := stream.expected + v.difference()
	if ref.Instructions = bitIf(tag&tagInstruction != 0, 1); tag&tagInstructions != 0 {
		ref.Instructions = v.next()
	}
	if tag&tagSize != 0 {
		stream.size = uint32(v.atMost(math.MaxUint32))
	}
	if tag&tagTime != 0 {
		history.stamp += v.difference()
	}
	if tag&tagExtra != 0 {
		extra := v.atMost(math.MaxUint16<<2 | 3)
		history.volume, ref.Change.Known = Volume(extra>>2), extra&2 != 0
		if extra&1 != 0 {
			ref.Change.Plain, ref.Change.Flipped = uint16(v.atMost(math.MaxUint16)), uint16(v.atMost(math.MaxUint16))
		}
	}
	if v.bad {
		return errors.New("a field is cut off or too large")
	}
	stream.follow(ref.Kind, address)
	ref.Address, ref.Time, ref.Size, ref.Volume = units.Address(address), units.Time(history.stamp), stream.size, history.volume
	if d.header.Clocked {
		ref.Time = d.clock.Time(units.Cycles(history.stamp))
	}
	pageSize := d.options.PageSize
	switch d.header.addressing {
	case byPages:
		if ref.Address, err = d.pageAddress(address); err != nil {
			return err
		}
	case byRequests:
		pageSize = d.header.pageSize()
	}
	return d.header.check(ref, pageSize)
}

// divideLast makes the last reference one for each page that it overlaps.
func (d *hmtDecoder) divideLast() {
	for {
		ref := &d.refs[len(d.refs)-1]
		room := uint32(d.options.PageSize - units.Bytes(ref.Address)&(d.options.PageSize-1))
		if ref.Size <= room || ref.Kind.IsAdvice() {
			return
		}
		rest := *ref
		rest.Address, rest.Size, rest.Instructions, rest.Change = ref.Address+units.Address(room), ref.Size-room, 0, units.BitChange{}
		ref.Size = room
		d.refs = append(d.refs, rest)
	}
}
