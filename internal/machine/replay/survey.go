package replay

import (
	"cmp"
	"math"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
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

	pageShift  uint
	withFuture bool
	// latest holds each page's last touch so far.
	latest []uint32
}

const never = math.MaxUint32

// TakeSurvey reads the current phase of some streams. Only a single one has a
// future, which takes 4 bytes for each reference.
func TakeSurvey(streams []*Stream, pageSize units.Bytes, limit PageLimit, withFuture bool) (*Survey, error) {
	s := &Survey{pages: pagetable.New(pagetable.Options{PageSize: pageSize}), pageShift: pageSize.Shift(), withFuture: withFuture}
	for _, stream := range streams {
		for {
			batch, err := stream.Next()
			if err == nil {
				err = cmp.Or(s.add(batch), limit.Check(s.pages))
			}
			if err != nil {
				return nil, err
			}
			if len(batch) == 0 {
				break
			}
		}
	}
	s.footprint, s.latest = uint64(s.pages.Len()), nil
	return s, nil
}

func (s *Survey) add(batch []trace.Ref) error {
	for i := range batch {
		ref := &batch[i]
		if ref.Kind.IsAdvice() {
			continue
		}
		last := (ref.Address + units.Address(ref.Size) - 1) >> s.pageShift
		for number := ref.Address >> s.pageShift; number <= last; number++ {
			page := s.pages.Page(pagetable.Space(ref.Volume), number<<s.pageShift)
			if !s.withFuture {
				continue
			}
			position := uint32(len(s.next))
			if position == never {
				return input.Errorf("a policy that knows the future can look at most %d references ahead; set a limit", position)
			}
			s.next = append(s.next, never)
			if int(page) == len(s.latest) {
				s.first, s.latest = append(s.first, position), append(s.latest, position)
			} else {
				s.next[s.latest[page]], s.latest[page] = position, position
			}
		}
	}
	return nil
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
