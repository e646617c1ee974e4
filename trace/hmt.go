package trace

import (
	"errors"
	"hash/crc32"
	"math"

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

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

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

func bitIf(set bool, bit uint64) uint64 {
	if set {
		return bit
	}
	return 0
}
