package replay

import (
	"math"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// A Survey is what a first pass over a trace tells: its footprint and, on
// request, its future. Positions count touches: a reference touches each page
// that it overlaps.
type Survey struct {
	pages *pagetable.Table
	// first holds each page's first touch, and next each touch's successor on its page.
	first, next []uint32
	footprint   uint64
}

const never = math.MaxUint32

// TakeSurvey reads the current phase of a stream. Knowing the future takes
// 4 bytes for each reference.
func TakeSurvey(stream *Stream, pageSize units.Bytes, withFuture bool) (*Survey, error) {
	s := &Survey{pages: pagetable.New(pagetable.Options{PageSize: pageSize})}
	var latest []uint32
	shift := pageSize.Shift()
	for {
		batch, err := stream.Next()
		if err != nil || len(batch) == 0 {
			s.footprint = uint64(s.pages.Len())
			return s, err
		}
		for i := range batch {
			ref := &batch[i]
			if ref.Kind.IsAdvice() {
				continue
			}
			last := (ref.Address + units.Address(ref.Size) - 1) >> shift
			for number := ref.Address >> shift; number <= last; number++ {
				page := s.pages.Page(pagetable.Space(ref.Volume), number<<shift)
				if !withFuture {
					continue
				}
				position := uint32(len(s.next))
				if position == never {
					return nil, input.Errorf("a policy that knows the future can look at most %d references ahead; set a limit", position)
				}
				s.next = append(s.next, never)
				if int(page) == len(latest) {
					s.first, latest = append(s.first, position), append(latest, position)
				} else {
					s.next[latest[page]], latest[page] = position, position
				}
			}
		}
	}
}

// Footprint returns the number of pages touched.
func (s *Survey) Footprint() uint64 { return s.footprint }

// FirstUse returns the first touch of the page that holds an address.
func (s *Survey) FirstUse(space pagetable.Space, address units.Address) policies.Position {
	return positionAt(s.first, uint64(s.pages.Page(space, address)))
}

// UseAfter returns the next touch of the page that a given touch is of.
func (s *Survey) UseAfter(touch policies.Position) policies.Position {
	return positionAt(s.next, uint64(touch))
}

func positionAt(positions []uint32, i uint64) policies.Position {
	if i >= uint64(len(positions)) || positions[i] == never {
		return policies.NeverUsed
	}
	return policies.Position(positions[i])
}
