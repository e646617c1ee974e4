package record

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// These follow tool/stream.h.
const (
	recordSize = 16
	kindBits   = 3
	tallyKind  = 7
)

// kinds has what each kind of record stands for.
var kinds = [tallyKind]struct {
	trace.Kind
	forStore bool
}{{trace.Load, false}, {trace.Fetch, false}, {trace.Store, false}, {trace.Modify, false}, {trace.Load, true}, {trace.Touch, false}, {trace.Touch, true}}

// A tally is a number that the tool sends among the references.
type tally uint16

const (
	furtherInstructions tally = iota
	furtherStalls
	allReferences
	allInstructions
	cacheFlushes
	nonTemporalStores
	pagesTouched
	dirtyLines
	ending
	tallies
)

// The values of the tally ending, which is 0 until the tool ends in good order.
const (
	programEnded = iota + 1
	limitReached
	tooManyPages
)

// A stream decodes what the tool writes.
type stream struct {
	from    io.Reader
	tallies [tallies]uint64
	// These count what was decoded.
	references, instructions uint64
	// buffer begins with the bytes of a record that is not whole yet.
	buffer   [pipeSize]byte
	buffered int
	// refs ends with the latest reference, which is held back to take the instructions after it.
	refs []trace.Ref
}

var errDamaged = errors.New("the recorder's output is damaged")

// next returns the references that have come, which are good until the next call. The last come with io.EOF.
func (s *stream) next() ([]trace.Ref, error) {
	if n := len(s.refs); n > 0 {
		s.refs = append(s.refs[:0], s.refs[n-1])
	}
	n, err := s.from.Read(s.buffer[s.buffered:])
	data := s.buffer[:s.buffered+n]
	for ; len(data) >= recordSize; data = data[recordSize:] {
		number, rest := binary.NativeEndian.Uint64(data), binary.NativeEndian.Uint16(data[14:])
		size, kind := binary.NativeEndian.Uint16(data[12:]), rest&(1<<kindBits-1)
		switch {
		case kind != tallyKind:
			s.refs = append(s.refs, trace.Ref{})
			ref := &s.refs[len(s.refs)-1]
			ref.Address, ref.Size, ref.Kind, ref.DependsOn = units.Address(number), uint32(size), kinds[kind].Kind, rest>>kindBits
			ref.Instructions, ref.ForStore = uint64(binary.NativeEndian.Uint32(data[8:])), kinds[kind].forStore
			s.addFurther(ref)
			if s.instructions += ref.Instructions; !ref.Kind.IsAdvice() {
				s.references++
			}
		case tally(size) < tallies:
			s.tallies[size] = number
		default:
			return nil, errDamaged
		}
	}
	s.buffered = copy(s.buffer[:], data)
	last := len(s.refs) - 1
	if last < 0 || err == nil {
		return s.refs[:max(last, 0)], err
	}
	s.addFurther(&s.refs[last])
	return s.refs, err
}

func (s *stream) addFurther(ref *trace.Ref) {
	ref.Instructions += s.tallies[furtherInstructions]
	ref.Stall += units.Cycles(s.tallies[furtherStalls])
	s.tallies[furtherInstructions], s.tallies[furtherStalls] = 0, 0
}
