package cpu

import (
	"math/bits"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// A pace turns instructions into time. It carries the fraction of a picosecond,
// so that issuing one at a time takes as long as issuing all at once.
type pace struct {
	whole           units.Time
	fraction, carry uint64
}

func newPace(rate units.Frequency) pace {
	whole, rest := uint64(units.Second)/uint64(rate), uint64(units.Second)%uint64(rate)
	fraction, inexact := bits.Div64(rest, 0, uint64(rate))
	// Rounding up lets three thirds make a whole.
	return pace{whole: units.Time(whole), fraction: fraction + min(inexact, 1)}
}

func (p *pace) timeOf(instructions uint64) units.Time {
	overflow, whole := bits.Mul64(instructions, uint64(p.whole))
	if overflow != 0 || units.Time(whole) >= units.EndOfTime {
		return units.EndOfTime
	}
	extra, fraction := bits.Mul64(instructions, p.fraction)
	var carried uint64
	p.carry, carried = bits.Add64(p.carry, fraction, 0)
	return units.Time(whole).Add(units.Time(extra + carried))
}

// fewInstructions take so little time, even on the slowest core, that no sum with it overflows.
const fewInstructions = 1 << 20

// timeOfFew is timeOf for at most fewInstructions. It leaves the new carry to the caller.
func (p *pace) timeOfFew(instructions uint64) (span units.Time, carry uint64) {
	extra, fraction := bits.Mul64(instructions, p.fraction)
	carry, carried := bits.Add64(p.carry, fraction, 0)
	return units.Time(instructions*uint64(p.whole) + extra + carried), carry
}

// A load is one that may hold up retirement: a miss, or a hit of known end.
type load struct {
	// blocks is the number of instructions that can issue in all before the load is done.
	blocks uint64
	arrival
}

// An instruction may load many lines. Only past this many does the oldest hold up the next.
const mostLoads = 1 << 13

// A window issues instructions at the core's width. No instruction issues while
// a load that is a whole window older is unfinished.
type window struct {
	thread *timeline.Thread
	misses *slots
	pace   pace
	size   uint64
	issued uint64
	// shadow is the latency that the window always hides.
	shadow units.Time
	// hiddenUntil is when the loads of such latency are done.
	hiddenUntil units.Time

	// loads is a ring that grows only as needed, so that it stays in the host's cache.
	loads        []load
	oldest, next uint
}

func newWindow(core config.Core, thread *timeline.Thread, misses *slots) window {
	w := window{thread: thread, misses: misses, size: uint64(core.Window)}
	w.pace = newPace(core.Frequency * units.Frequency(core.Width))
	w.shadow = w.pace.timeOf(w.size - 1)
	w.pace.carry = 0
	w.loads = make([]load, 32)
	return w
}

func (w *window) at(i uint) *load { return &w.loads[i&uint(len(w.loads)-1)] }

func (w *window) issue(instructions uint64) {
	for w.oldest != w.next {
		room := w.at(w.oldest).blocks - w.issued
		if instructions <= room {
			break
		}
		w.advance(room)
		instructions -= room
		w.retire()
	}
	w.advance(instructions)
}

func (w *window) advance(instructions uint64) {
	w.issued += instructions
	w.thread.Spend(w.pace.timeOf(instructions), timeline.Compute)
}

// retire waits for the oldest load.
func (w *window) retire() {
	oldest := w.at(w.oldest)
	w.oldest++
	w.misses.wait(oldest.arrival, timeline.Memory)
}

// add records a load of the latest instruction.
func (w *window) add(data arrival) {
	if !data.awaitsMiss() && data.at <= w.thread.Now()+w.shadow {
		w.hiddenUntil = max(w.hiddenUntil, data.at)
		return
	}
	if w.isFull() {
		w.retire()
	}
	w.push(w.issued, data)
}

func (w *window) isFull() bool { return w.next-w.oldest == mostLoads }

func (w *window) push(instruction uint64, data arrival) {
	if w.next-w.oldest == uint(len(w.loads)) {
		// Doubling a ring by itself leaves each load where its number now points.
		w.loads = slices.Repeat(w.loads, 2)
	}
	*w.at(w.next) = load{blocks: instruction + w.size - 1, arrival: data}
	w.next++
}

// lastToIssue returns a number of instructions that can issue in all, with few more and no wait for a load.
func (w *window) lastToIssue() uint64 {
	if w.oldest != w.next {
		return w.at(w.oldest).blocks
	}
	return w.issued + fewInstructions
}

func (w *window) finishLoads() {
	for w.oldest != w.next {
		w.retire()
	}
	w.thread.StallUntil(w.hiddenUntil, timeline.Memory)
}
