package dramcache

import (
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// traffic submits the requests of one stage. Each line of a client moves once under
// its own cause; all else is the cache's.
type traffic struct {
	cache *Cache
	*lookup
	stage stage
}

// posted is a write that nothing waits for once it is in a queue, from which reads are answered.
var posted = memory.Request{Write: true, Cause: memory.Cache, Until: memory.Admitted}

func (t traffic) submit(block units.PhysicalAddress, first, lines uint64, r memory.Request) {
	if lines == 0 {
		return
	}
	r.Address, r.Lines = block+units.PhysicalAddress(first)<<units.LineShift, uint32(lines)
	r.At, r.Client, r.Tag = t.cache.now, t.cache, t.tag(t.stage)
	t.unknown[t.stage]++
	t.cache.setup.Memory.Submit(r)
}

func (t traffic) ownWay() units.PhysicalAddress { return t.cache.within(t.lookup, t.way) }

func (t traffic) probe() {
	for way := range t.cache.setup.Ways {
		r := memory.Request{Cause: memory.Cache, Waited: t.request.Waited.Add(t.cache.now - t.wanted)}
		if t.hit && way == t.way && !t.request.Write {
			r.Cause = t.request.Cause
		}
		t.submit(t.cache.within(t.lookup, way), t.first, 1, r)
	}
}

func (t traffic) serve() {
	switch r := (memory.Request{Cause: t.request.Cause}); {
	case t.request.Write:
		r.Write, r.Until = true, t.request.Until
		if t.hit {
			// After a miss the cells hold another block, so the change is not the client's.
			r.Change = t.request.Change
		}
		t.submit(t.ownWay(), t.first, t.lines, r)
	case t.hit:
		// The probe brought the first line.
		t.submit(t.ownWay(), t.first+1, t.lines-1, r)
	default:
		t.submit(t.cache.behind(t.block), t.first, t.lines, r)
	}
}

// evict leaves out the line that the probe brought.
func (t traffic) evict() {
	t.dirtyLines(t.ownWay(), 0, t.first, memory.Request{Cause: memory.Cache})
	t.dirtyLines(t.ownWay(), t.first+1, t.cache.setup.BlockLines, memory.Request{Cause: memory.Cache})
}

func (t traffic) writeBack() {
	t.dirtyLines(t.cache.behind(t.victim), 0, t.cache.setup.BlockLines, posted)
}

func (t traffic) fill() {
	if t.request.Write {
		t.aroundOwnLines(t.ownWay(), posted)
	} else {
		t.submit(t.ownWay(), 0, t.cache.setup.BlockLines, posted)
	}
}

// aroundOwnLines moves the lines of a block that the client did not name.
func (t traffic) aroundOwnLines(block units.PhysicalAddress, r memory.Request) {
	after := t.first + t.lines
	t.submit(block, after, t.cache.setup.BlockLines-after, r)
	t.submit(block, 0, t.first, r)
}

// dirtyLines moves each run of the victim's dirty lines from first up to end.
func (t traffic) dirtyLines(block units.PhysicalAddress, first, end uint64, r memory.Request) {
	for line := first; line <= end; line++ {
		if line == end || !t.victimDirty.has(line) {
			t.submit(block, first, line-first, r)
			first = line + 1
		}
	}
}
