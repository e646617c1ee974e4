package frames

import (
	"math/bits"

	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// source returns the order of the run that a request would be cut from, and whether that is a new one.
// It reuses frames if it can, as real allocators do.
func (t *Tier) source(order policies.Order) (from policies.Order, isNew, ok bool) {
	for from = order; int(from) < len(t.runs); from++ {
		if t.runs[from].length > 0 {
			return from, false, true
		}
	}
	return from - 1, true, t.top < t.tail
}

// CanReserve reports whether the policy has room for a run, and an aligned one is empty.
func (t *Tier) CanReserve(order policies.Order) bool {
	_, _, ok := t.source(order)
	return (ok || t.spare != None) && t.Free() >= order.Pages()
}

// Take hands out an aligned run. There must be one.
func (t *Tier) Take(order policies.Order) ID {
	if t.byWear != nil {
		return t.takeLeastWorn()
	}
	if first := t.spare; first != None {
		t.spare = None
		return first
	}
	from, isNew, _ := t.source(order)
	first := t.top
	if isNew {
		t.top += 1 << from
	} else {
		first = t.runs[from].first
		t.unlist(first)
	}
	for from > order {
		from--
		t.list(first+1<<from, from)
	}
	return first
}

// Release takes back an aligned run, and joins it with its buddy while that is empty too.
func (t *Tier) Release(first ID, order policies.Order) {
	if t.byWear != nil {
		t.byWear.Add(wornFrame{t.At(first).writes, first})
		return
	}
	if len(t.runs) == 1 && t.canSpare() {
		t.spare = first
		return
	}
	for ; int(order)+1 < len(t.runs); order++ {
		buddy := first ^ 1<<order
		if buddy >= t.limit || !t.At(buddy).headsRun || t.At(buddy).runOrder != order {
			break
		}
		t.unlist(buddy)
		first = min(first, buddy)
	}
	t.list(first, order)
}

// ReleaseRange takes back some consecutive frames of one run.
func (t *Tier) ReleaseRange(first, end ID) {
	for first < end {
		order := policies.Order(min(bits.TrailingZeros32(uint32(first)), bits.Len32(uint32(end-first))-1))
		t.Release(first, order)
		first += 1 << order
	}
}

func (t *Tier) list(first ID, order policies.Order) {
	f := t.At(first)
	f.headsRun, f.runOrder = true, order
	t.runs[order].Push(t, first)
}

func (t *Tier) unlist(first ID) {
	f := t.At(first)
	f.headsRun = false
	t.runs[f.runOrder].Remove(t, first)
}

// Empty counts the frames that nothing holds, and those among them in runs of the largest size.
func (t *Tier) Empty() (all, inLargestRuns int) {
	largest, untouched := len(t.runs)-1, int(t.tail-t.top)
	if t.byWear != nil {
		untouched += len(*t.byWear)
	}
	if t.spare != None {
		untouched++
	}
	for order, runs := range t.runs {
		all += runs.length << order
	}
	return all + untouched, t.runs[largest].length<<largest + untouched
}

// RunsAreSound reports whether each empty run is aligned and holds no page.
func (t *Tier) RunsAreSound() bool {
	for order, runs := range t.runs {
		for first := runs.first; runs.length > 0 && first != None; first = t.At(first).next {
			if first%(1<<order) != 0 || len(t.AppendPages(nil, first, t.At(first).runOrder)) > 0 {
				return false
			}
		}
	}
	return true
}

// A full tier of single frames empties one and fills it again, over and over. The spare lets that skip the lists.

func (t *Tier) canSpare() bool { return t.spare == None && t.runs[0].length == 0 }

// MakeSpare empties a used frame if no other is listed as empty, and reports whether it did.
func (t *Tier) MakeSpare(id ID) bool {
	if !t.canSpare() {
		return false
	}
	t.Used, t.spare, t.known(id).Page = t.Used-1, id, NoPage
	return true
}

// HasSpare reports whether UseSpare may follow.
func (t *Tier) HasSpare() bool { return t.spare != None }

// UseSpare takes the spare frame for a resident page.
func (t *Tier) UseSpare(page pagetable.PageID) ID {
	id := t.spare
	t.Used, t.spare, t.known(id).Page = t.Used+1, None, page
	return id
}
