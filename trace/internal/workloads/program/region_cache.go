package program

import (
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// Cache makes r a cache of slow.
func (r *Region) Cache(slow *Region) {
	r.checkLive("Cache")
	a := r.allocator
	if slow == nil || slow.allocator != a {
		a.out.misuse("Cache needs a region from the same run of the program")
	}
	slow.checkLive("Cache")
	switch {
	case r.class == memref.Unpinned || r.class >= slow.class:
		a.out.misuse("region %d cannot cache region %d: both must be pinned, and the cache to a faster class", r.number, slow.number)
	case r.size < a.PageSize():
		a.out.misuse("region %d cannot be a cache: it is smaller than a page of %s", r.number, a.PageSize())
	case r.caches != nil:
		a.out.misuse("region %d already caches region %d", r.number, r.caches.slow.number)
	case slow.cachedBy != nil:
		a.out.misuse("region %d is already cached by region %d", slow.number, slow.cachedBy.fast.number)
	}
	c := &regionCache{fast: r, slow: slow, pageSize: a.PageSize(), slotOf: map[units.Bytes]int{}}
	r.caches, slow.cachedBy = c, c
}

// A regionCache keeps pages of slow in the pages of fast, which are its slots.
type regionCache struct {
	fast, slow *Region
	pageSize   units.Bytes
	slots      []cacheSlot
	// slotOf is keyed by a page's offset in slow.
	slotOf map[units.Bytes]int
	hand   int
}

type cacheSlot struct {
	page              units.Bytes
	referenced, dirty bool
}

func (c *regionCache) access(kind memref.Kind, offset, size units.Bytes, continues bool) {
	for end := offset + size; offset < end; continues = true {
		page := offset &^ (c.pageSize - 1)
		i, ok := c.slotOf[page]
		if !ok {
			i = c.bringIn(page)
		}
		slot, next := &c.slots[i], min(end, page+c.pageSize)
		slot.referenced, slot.dirty = true, slot.dirty || kind.Writes()
		c.fast.access(kind, units.Bytes(i)*c.pageSize+offset-page, next-offset, continues)
		offset = next
	}
}

func (c *regionCache) bringIn(page units.Bytes) int {
	i := len(c.slots)
	if units.Bytes(i) < c.fast.size/c.pageSize {
		c.slots = append(c.slots, cacheSlot{})
	} else {
		i = c.victim()
		c.copyBack(i)
		delete(c.slotOf, c.slots[i].page)
	}
	c.slots[i], c.slotOf[page] = cacheSlot{page: page}, i
	c.eachLine(i, func(inFast, inSlow, size units.Bytes) {
		c.slow.emit(memref.Load, inSlow, size, false)
		c.fast.access(memref.Store, inFast, size, false)
	})
	return i
}

func (c *regionCache) victim() int {
	for {
		i := c.hand
		c.hand = (i + 1) % len(c.slots)
		if !c.slots[i].referenced {
			return i
		}
		c.slots[i].referenced = false
	}
}

func (c *regionCache) copyBack(i int) {
	if !c.slots[i].dirty {
		return
	}
	c.eachLine(i, func(inFast, inSlow, size units.Bytes) {
		c.fast.access(memref.Load, inFast, size, false)
		c.slow.emit(memref.Store, inSlow, size, false)
	})
}

// eachLine visits the lines of a slot's page, which may end early with the slow region.
func (c *regionCache) eachLine(i int, visit func(inFast, inSlow, size units.Bytes)) {
	page := c.slots[i].page
	length := min(c.pageSize, c.slow.size-page)
	for done := units.Bytes(0); done < length; done += units.LineSize {
		visit(units.Bytes(i)*c.pageSize+done, page+done, min(units.LineSize, length-done))
	}
}

func (c *regionCache) flush() {
	for i := range c.slots {
		c.copyBack(i)
	}
}

func (c *regionCache) unpair() { c.fast.caches, c.slow.cachedBy = nil, nil }
