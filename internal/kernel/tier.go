package kernel

import (
	"math"

	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

type frameID uint32

const noFrame frameID = math.MaxUint32

type frame struct {
	// lastJob is the latest job to read or write the frame.
	lastJob        jobID
	page           pagetable.PageID
	previous, next frameID
}

// A tier hands out its frames. It keeps records only of those ever used, so an
// untouched tier costs the host nothing.
type tier struct {
	base      units.PhysicalAddress
	pageShift uint
	// capacity counts the policy's frames, and used those of them with a resident page.
	capacity, used int
	frames         []frame
	// empty lists the frames that were used before, longest empty first.
	empty frameList
	// clean and modified are the tier's part of the free pool.
	clean, modified frameList
}

func newTier(base units.PhysicalAddress, pageSize units.Bytes, capacity int) tier {
	return tier{base: base, pageShift: pageSize.Shift(), capacity: capacity}
}

func (t *tier) free() int { return t.capacity - t.used }

func (t *tier) address(id frameID) units.PhysicalAddress {
	return t.base + units.PhysicalAddress(id)<<t.pageShift
}

// take reuses an empty frame if it can, as real allocators do, and else the lowest new one.
func (t *tier) take(page pagetable.PageID) frameID {
	id := frameID(len(t.frames))
	if t.empty.length > 0 {
		id = t.empty.first
		t.empty.remove(t.frames, id)
	} else {
		t.frames = append(t.frames, frame{})
	}
	t.frames[id].page = page
	return id
}

func (t *tier) release(id frameID) {
	t.frames[id].page = noPage
	t.empty.push(t.frames, id)
}

// A frameList links frames of one tier, oldest first. A frame is on at most one.
type frameList struct {
	first, last frameID
	length      int
}

func (l *frameList) push(frames []frame, id frameID) {
	frames[id].previous, frames[id].next = noFrame, noFrame
	if l.length == 0 {
		l.first = id
	} else {
		frames[l.last].next, frames[id].previous = id, l.last
	}
	l.last = id
	l.length++
}

func (l *frameList) remove(frames []frame, id frameID) {
	previous, next := frames[id].previous, frames[id].next
	if previous == noFrame {
		l.first = next
	} else {
		frames[previous].next = next
	}
	if next == noFrame {
		l.last = previous
	} else {
		frames[next].previous = previous
	}
	l.length--
}
