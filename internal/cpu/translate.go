package cpu

import (
	"github.com/hmsim/hmsim/internal/kernel"
	"github.com/hmsim/hmsim/internal/layout"
	"github.com/hmsim/hmsim/internal/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/tlb"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Invalidate removes a page from the TLBs.
func (c *Core) Invalidate(space pagetable.Space, address units.Address) {
	c.tlbs.invalidate(virtualPage{address, tlb.Tag(space)})
}

// A demand is what one kind of reference asks of a page's entry.
type demand struct {
	write             bool
	permission, marks pagetable.Entry
}

func newDemands(k *kernel.Kernel) (demands [trace.Modify + 1]demand) {
	for kind := range trace.Modify + 1 {
		write := kind.Writes()
		demands[kind] = demand{write: write, permission: kernel.Permission(write), marks: k.Marks(kind != trace.Store, write)}
	}
	return demands
}

// translate returns the frame of the page that begins at an address, or false if
// the page came and went again within its own fault.
func (c *Core) translate(space pagetable.Space, address units.Address, kind trace.Kind) (units.PhysicalAddress, bool) {
	d := &c.demands[kind]
	if c.tlbs == nil {
		page := c.table.Page(space, address)
		if c.watched {
			c.kernel.Observe(page, d.write)
		}
		return c.consultTable(page, d)
	}
	if c.watched {
		c.kernel.Observe(c.table.Page(space, address), d.write)
	}
	c.tlbs.counts.Lookups++
	first := c.tlbs.first(kind)
	if cached := first.Lookup(tlb.Tag(space), address); cached != nil && cached.Mapping.Has(d.permission|d.marks) {
		first.classifier.lookedUp(virtualPage{address, tlb.Tag(space)}, true)
		return c.hit(cached.Mapping, d), true
	}
	return c.refill(space, address, kind)
}

func (c *Core) hit(entry pagetable.Entry, d *demand) units.PhysicalAddress {
	frame := entry.Frame()
	if hits := &c.counts.Hits[layout.TierOf(frame)]; d.write {
		hits.Writes++
	} else {
		hits.Reads++
	}
	return frame
}

// consultTable marks a page's entry, and enters the kernel if it allows no access.
func (c *Core) consultTable(page pagetable.PageID, d *demand) (units.PhysicalAddress, bool) {
	if !c.table.Entry(page).Has(d.permission) && !c.kernel.Unblock(page, d.write) {
		stayed := c.kernel.Fault(page, d.marks)
		return c.table.Entry(page).Frame(), stayed
	}
	entry := c.table.Entry(page)
	*entry |= d.marks
	return c.hit(*entry, d), true
}

// refill translates what the first level could not: it lacks the page, or holds
// it without the permission or the marks that the access needs.
func (c *Core) refill(space pagetable.Space, address units.Address, kind trace.Kind) (units.PhysicalAddress, bool) {
	t, d, virtual := c.tlbs, &c.demands[kind], virtualPage{address, tlb.Tag(space)}
	first, page := t.first(kind), c.table.Page(space, address)
	// A trap may move the page, so it comes first: the miss that follows is then paid for.
	unblocked := !c.table.Entry(page).Has(d.permission) && c.kernel.Unblock(page, d.write)

	if first.lookUp(virtual) == nil {
		cached := c.lookUpSecond(virtual, kind)
		if cached != nil && cached.Mapping.Has(d.permission|d.marks) {
			first.Insert(*cached)
			return c.hit(cached.Mapping, d), true
		}
		if cached == nil {
			c.walk(page)
		}
	}

	before := *c.table.Entry(page)
	frame, stayed := before.Frame(), true
	if unblocked {
		*c.table.Entry(page) |= d.marks
		c.hit(before, d)
	} else {
		frame, stayed = c.consultTable(page, d)
	}
	if !before.Has(d.marks) {
		c.writeEntry(page)
	}
	c.cacheEntry(first, virtual, page)
	return frame, stayed
}

func (c *Core) lookUpSecond(page virtualPage, kind trace.Kind) *tlb.Entry {
	t := c.tlbs
	if kind == trace.Fetch {
		t.counts.InstructionMisses++
	} else {
		t.counts.DataMisses++
	}
	if t.second == nil {
		return nil
	}
	c.thread.Spend(t.secondLatency, timeline.Translation)
	return t.second.lookUp(page)
}

// cacheEntry copies a page's entry into the TLBs. A policy may have cleared R or
// set a trap since the access marked it; the next access must then see the table.
func (c *Core) cacheEntry(first *tlbLevel, virtual virtualPage, page pagetable.PageID) {
	mapping := *c.table.Entry(page)
	if !mapping.Has(pagetable.Readable | pagetable.Referenced) {
		c.tlbs.invalidate(virtual)
		return
	}
	entry := tlb.Entry{Address: virtual.address, Mapping: mapping, Page: page, Tag: virtual.tag, Shift: uint8(c.pageSize.Shift())}
	for _, level := range [...]*tlbLevel{first, c.tlbs.second} {
		if level != nil {
			level.Invalidate(virtual.tag, virtual.address)
			level.Insert(entry)
			level.classifier.filled(virtual)
		}
	}
}
