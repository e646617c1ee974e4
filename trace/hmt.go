package trace

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/hmsim/hmsim/units"
)

// hmtFormat is our own. docs/binary-traces.md gives it byte by byte.
var hmtFormat = binaryFormat{
	FormatInfo: FormatInfo{hmtName, "hmsim's own compact binary trace; it keeps the level of its source", Processor},
	fits:       magic(0, hmtMagic[:4]),
	start:      startHMT,
}

const (
	hmtName = "hmt"
	// hmtMagic is spoilt by any transfer that takes the file for text.
	hmtMagic   = "\x89HMT\r\n\x1a\n"
	hmtVersion = 1
	// hmtBlockSize is the size of coded references at which the writer ends a block.
	hmtBlockSize = 512 << 10
	// hmtMaxChunk bounds a chunk, and a block after unpacking.
	hmtMaxChunk = 16 * units.MiB
)

// The types of chunk.
const (
	hmtHeaderChunk = 'H'
	hmtBlockChunk  = 'B'
	hmtEndChunk    = 'E'
)

// The bits of a reference's tag. All but the first two announce a field.
const (
	tagKind         = 0x07
	tagInstruction  = 0x08
	tagInstructions = 0x10
	tagSize         = 0x20
	tagTime         = 0x40
	tagExtra        = 0x80
	tagFields       = tagInstructions | tagSize | tagTime | tagExtra
)

// The bits of the header's flags.
const (
	flagTimed = 1 << iota
	flagClocked
	flagAdvises
	flagNamed
	allFlags = 1<<iota - 1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// An hmtAddressing says what becomes of stored addresses under another page size.
type hmtAddressing uint8

const (
	// byBytes holds under any page size.
	byBytes hmtAddressing = iota
	// byRequests holds block requests, which can be divided into smaller pages.
	byRequests
	// byPages holds page numbers.
	byPages
	// byGenerator holds addresses that were made for one page size.
	byGenerator
)

func addressingOf(info Info) hmtAddressing {
	switch {
	// Pins are in bytes, and would not move with their pages.
	case info.Addressing == ForOnePageSize, info.Addressing == ByPages && len(info.Pins) > 0:
		return byGenerator
	case info.Addressing == ByPages:
		return byPages
	case info.Level == Block:
		return byRequests
	}
	return byBytes
}

// An hmtHeader describes a whole trace.
type hmtHeader struct {
	Info
	addressing hmtAddressing
	// pageShift is that of the page size with which the source was read.
	pageShift uint
}

func bitIf(set bool, bit uint64) uint64 {
	if set {
		return bit
	}
	return 0
}

func appendNumbers(out []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		out = binary.AppendUvarint(out, n)
	}
	return out
}

func appendText(out []byte, s string) []byte { return append(appendNumbers(out, uint64(len(s))), s...) }

func (h *hmtHeader) encode() []byte {
	flags := bitIf(h.Timed, flagTimed) | bitIf(h.Clocked, flagClocked) | bitIf(h.Advises, flagAdvises) | bitIf(h.PageNames != nil, flagNamed)
	out := appendNumbers(nil, uint64(slices.Index(levels, h.Level)), flags, uint64(h.addressing), uint64(h.pageShift))
	out = appendNumbers(appendText(out, h.TimeUnit), uint64(len(h.Pins)))
	for _, pin := range h.Pins {
		out = appendNumbers(out, uint64(pin.First), uint64(pin.Last), uint64(pin.Class))
	}
	out = appendNumbers(out, uint64(len(h.PageNames)))
	for _, address := range slices.Sorted(maps.Keys(h.PageNames)) {
		out = appendText(appendNumbers(out, uint64(address)), h.PageNames[address])
	}
	return out
}

func decodeHMTHeader(data []byte) (hmtHeader, error) {
	var h hmtHeader
	v := varints{data: data}
	h.Level = levels[v.atMost(uint64(len(levels)-1))]
	flags := v.atMost(allFlags)
	h.Timed, h.Clocked, h.Advises = flags&flagTimed != 0, flags&flagClocked != 0, flags&flagAdvises != 0
	h.addressing, h.pageShift = hmtAddressing(v.atMost(uint64(byGenerator))), uint(v.atMost(uint64(units.Bytes(MaxSize).Shift())))
	h.TimeUnit = v.text()
	for left := v.next(); left > 0 && !v.bad; left-- {
		pin := Pin{units.Address(v.next()), units.Address(v.next()), Class(v.atMost(math.MaxInt32))}
		if n := len(h.Pins); pin.Last < pin.First || (n > 0 && pin.First <= h.Pins[n-1].Last) {
			return h, errors.New("the pins overlap or are out of order")
		}
		h.Pins = append(h.Pins, pin)
	}
	names := map[units.Address]string{}
	for left := v.next(); left > 0 && !v.bad; left-- {
		address := units.Address(v.next())
		names[address] = v.text()
	}
	if flags&flagNamed != 0 {
		h.PageNames = names
	}
	if v.bad || v.more() || h.pageSize() < units.LineSize || strings.ContainsFunc(h.TimeUnit, unicode.IsControl) {
		return h, errors.New("the hmt header is not valid")
	}
	return h, nil
}

func (h *hmtHeader) pageSize() units.Bytes { return 1 << h.pageShift }

// hmtRules say which references a trace can hold.
type hmtRules struct {
	level    Level
	advises  bool
	pageSize units.Bytes
	// A reference is short enough if its last byte, counted from its address
	// under offsetMask, is at most lastOffset.
	offsetMask, lastOffset uint64
}

func (h *hmtHeader) rules(pageSize units.Bytes) hmtRules {
	r := hmtRules{level: h.Level, advises: h.Advises, pageSize: pageSize, lastOffset: MaxSize - 1}
	if h.Level == Block {
		r.offsetMask, r.lastOffset = uint64(pageSize-1), uint64(pageSize-1)
	}
	return r
}

// highestSafeAddress leaves room for a reference of any size.
const highestSafeAddress = math.MaxUint64 - MaxSize

// surelyAllow spares the usual reference a call of check.
func (r *hmtRules) surelyAllow(ref *Ref) bool {
	return ref.Kind <= Modify && uint64(ref.Address)&r.offsetMask+uint64(ref.Size-1) <= r.lastOffset &&
		ref.Address <= highestSafeAddress && ref.Time < units.EndOfTime
}

func (r *hmtRules) check(ref *Ref) error {
	switch {
	case ref.Size == 0:
		return errors.New("the size is 0")
	case ref.Kind.IsAdvice() && !r.advises:
		return errors.New("advice in a trace that is said to have none")
	}
	return ref.check(r.level, r.pageSize)
}

// An hmtHistory is what a reference is coded against. Each block starts a new one.
type hmtHistory struct {
	// streams keeps data (0) and fetches (1) apart, as each is regular by itself.
	streams [2]hmtStream
	stamp   uint64
	volume  Volume
}

type hmtStream struct {
	expected uint64
	size     uint32
}

func (h *hmtHistory) stream(kind Kind) *hmtStream { return &h.streams[bitIf(kind == Fetch, 1)] }

// step expects a fetch after the last one, and data at the last address.
func (s *hmtStream) step(kind Kind) uint64 { return bitIf(kind == Fetch, uint64(s.size)) }
