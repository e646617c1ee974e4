package kernel

import (
	"math"
	"math/bits"

	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

type frameID uint32

const noFrame frameID = math.MaxUint32

type frame struct {
	// lastJob is the latest job to read or write the frame.
	lastJob jobID
	// writes counts the lines written to it, for the least-worn allocator.
	writes         uint64
	page           pagetable.PageID
	previous, next frameID
	// headsRun is set in the first frame of an empty run, whose size is runOrder.
	headsRun bool
	runOrder policies.Order
}

const chunkFrames = 512

// A tier is a buddy allocator of frames. It keeps records only near those ever
// used, so an untouched tier costs the host nothing.
type tier struct {
	base      units.PhysicalAddress
	pageShift uint
	// capacity counts the policy's frames; used those of them with a resident
	// page; and reserved those that a reservation holds empty.
	capacity, used, reserved int

	chunks []*[chunkFrames]frame
	// runs lists the empty aligned runs of each order, longest empty first.
	runs []frameList
	// Under the least-worn allocator, byWear takes the place of runs: it holds the empty frames that were used before.
	byWear *minHeap[wornFrame]
	// spare is noFrame, or a frame that a bare kernel has emptied and will take next. It is on no list.
	spare frameID
	// The frames from top to tail were never handed out. Those from tail to limit
	// fill no run of the largest size. None from extent on ever held a page.
	top, tail, limit, extent frameID

	// clean and modified are the tier's part of the free pool.
	clean, modified frameList
}

func newTier(base units.PhysicalAddress, pageSize units.Bytes, frames int, largest policies.Order) tier {
	t := tier{
		base: base, pageShift: pageSize.Shift(), capacity: frames, spare: noFrame,
		runs: make([]frameList, largest+1), limit: frameID(min(frames, int(noFrame))),
	}
	t.tail = t.limit >> largest << largest
	t.releaseRange(t.tail, t.limit)
	return t
}

func (t *tier) free() int { return t.capacity - t.used - t.reserved }

func (t *tier) address(id frameID) units.PhysicalAddress {
	return t.base + units.PhysicalAddress(id)<<(t.pageShift%64)
}

func (t *tier) at(id frameID) *frame {
	if i := int(id / chunkFrames); i < len(t.chunks) && t.chunks[i] != nil {
		return &t.chunks[i][id%chunkFrames]
	}
	return t.addChunk(id)
}

// known is at for a frame that has held a page.
func (t *tier) known(id frameID) *frame { return &t.chunks[id/chunkFrames][id%chunkFrames] }

func (t *tier) addChunk(id frameID) *frame {
	i, chunk := int(id/chunkFrames), new([chunkFrames]frame)
	for f := range chunk {
		chunk[f].page = noPage
	}
	if i >= len(t.chunks) {
		t.chunks = append(t.chunks, make([]*[chunkFrames]frame, i+1-len(t.chunks))...)
	}
	t.chunks[i] = chunk
	return &chunk[id%chunkFrames]
}

func (t *tier) assign(id frameID, page pagetable.PageID) {
	t.at(id).page, t.extent = page, max(t.extent, id+1)
}

// appendPages appends the pages in a run of frames to a list.
func (t *tier) appendPages(pages []pagetable.PageID, first frameID, order policies.Order) []pagetable.PageID {
	for id, end := uint64(first), min(uint64(first)+1<<order, uint64(t.extent)); id < end; id++ {
		if chunk := t.chunks[id/chunkFrames]; chunk == nil {
			id |= chunkFrames - 1
		} else if page := chunk[id%chunkFrames].page; page != noPage {
			pages = append(pages, page)
		}
	}
	return pages
}

// source returns the order of the run that a request would be cut from, and whether that is a new one.
// It reuses frames if it can, as real allocators do.
func (t *tier) source(order policies.Order) (from policies.Order, isNew, ok bool) {
	for from = order; int(from) < len(t.runs); from++ {
		if t.runs[from].length > 0 {
			return from, false, true
		}
	}
	return from - 1, true, t.top < t.tail
}

func (t *tier) canTake(order policies.Order) bool {
	_, _, ok := t.source(order)
	return ok
}

// take hands out an aligned run. There must be one.
func (t *tier) take(order policies.Order) frameID {
	if t.byWear != nil {
		return t.takeLeastWorn()
	}
	if first := t.spare; first != noFrame {
		t.spare = noFrame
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

// release takes back an aligned run, and joins it with its buddy while that is empty too.
func (t *tier) release(first frameID, order policies.Order) {
	if t.byWear != nil {
		t.byWear.add(wornFrame{t.at(first).writes, first})
		return
	}
	for ; int(order)+1 < len(t.runs); order++ {
		buddy := first ^ 1<<order
		if buddy >= t.limit || !t.at(buddy).headsRun || t.at(buddy).runOrder != order {
			break
		}
		t.unlist(buddy)
		first = min(first, buddy)
	}
	t.list(first, order)
}

// releaseRange takes back some consecutive frames of one run.
func (t *tier) releaseRange(first, end frameID) {
	for first < end {
		order := policies.Order(min(bits.TrailingZeros32(uint32(first)), bits.Len32(uint32(end-first))-1))
		t.release(first, order)
		first += 1 << order
	}
}

func (t *tier) list(first frameID, order policies.Order) {
	f := t.at(first)
	f.headsRun, f.runOrder = true, order
	t.runs[order].push(t, first)
}

func (t *tier) unlist(first frameID) {
	f := t.at(first)
	f.headsRun = false
	t.runs[f.runOrder].remove(t, first)
}

// emptyFrames counts the frames that nothing holds, and those among them in runs of the largest size.
func (t *tier) emptyFrames() (all, inLargestRuns int) {
	largest, untouched := len(t.runs)-1, int(t.tail-t.top)
	if t.byWear != nil {
		untouched += t.byWear.Len()
	}
	if t.spare != noFrame {
		untouched++
	}
	for order, runs := range t.runs {
		all += runs.length << order
	}
	return all + untouched, t.runs[largest].length<<largest + untouched
}

// A frameList links frames of one tier, oldest first. A frame is on at most one.
type frameList struct {
	first, last frameID
	length      int
}

func (l *frameList) push(t *tier, id frameID) {
	f := t.at(id)
	f.previous, f.next = noFrame, noFrame
	if l.length == 0 {
		l.first = id
	} else {
		t.at(l.last).next, f.previous = id, l.last
	}
	l.last = id
	l.length++
}

func (l *frameList) remove(t *tier, id frameID) {
	f := t.at(id)
	if f.previous == noFrame {
		l.first = f.next
	} else {
		t.at(f.previous).next = f.next
	}
	if f.next == noFrame {
		l.last = f.previous
	} else {
		t.at(f.next).previous = f.previous
	}
	l.length--
}
