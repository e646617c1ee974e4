package kernel

import (
	"errors"
	"fmt"

	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/pagetable"
)

// Check verifies, once all jobs have run, that pages, frames, blocks and mappings agree.
func (k *Kernel) Check() error {
	if count := k.jobs.unfinished(); count > 0 || len(k.bill.items) > 0 {
		return fmt.Errorf("%d page transfers are unfinished and %d costs unpaid", count, len(k.bill.items))
	}
	return k.CheckMappings()
}

// A census counts the frames of a tier by what holds them.
type census struct{ resident, parked, reserved int }

// CheckMappings is the part of Check that holds between any two references.
func (k *Kernel) CheckMappings() error {
	var tiers [layout.MaxTiers]census
	for i := range k.pages {
		id, p := pagetable.PageID(i), &k.pages[i]
		entry := *k.table.Entry(id)
		switch inFrame := p.where != absent && p.where != lifted && k.frameAt(k.frameOf(p)).page == id; {
		case p.where == absent && entry == 0 && !p.is(dirty):
		case inFrame && p.where == resident && entry.Frame() == k.addressOf(k.frameOf(p)) && k.fitsItsBlock(id):
			tiers[p.tier].resident++
		case inFrame && p.where != resident && entry == 0 && k.blockOf(id) == nil:
			tiers[p.tier].parked++
		default:
			return fmt.Errorf("%s disagrees with its frame, its block or its page-table entry", k.describe(id))
		}
	}
	for _, b := range k.blocks.bySpan {
		size := b.order.Pages()
		if int(b.first)%size != 0 || k.offsetIn(b.head, b.order) != 0 || len(k.pagesOf(b)) != b.resident || (b.promoted && b.resident != size) {
			return errors.New("a block is not aligned, or miscounts its pages")
		}
		tiers[b.tier].reserved += size - b.resident
	}
	for i := range k.tiers {
		if err := k.checkTier(i, tiers[i]); err != nil {
			return err
		}
	}
	return nil
}

func (k *Kernel) fitsItsBlock(id pagetable.PageID) bool {
	b, entry := k.blockOf(id), *k.table.Entry(id)
	if b == nil || !b.promoted {
		if entry.Order() != 0 {
			return false
		}
	} else if entry.Order() != uint(b.order) || (id != b.head && entry&(permissions|marks) != 0) {
		return false
	}
	return b == nil || (k.blocks.bySpan[k.spanOf(id, b.order)] == b &&
		k.frameOf(&k.pages[id]) == location{b.tier, b.first + frameID(k.offsetIn(id, b.order))})
}

func (k *Kernel) checkTier(index int, counted census) error {
	t := &k.tiers[index]
	pool, buffer := t.clean.length+t.modified.length, 0
	if int(k.prefetcher.tier) == index {
		buffer = k.prefetcher.buffer.length
	}
	empty, _ := t.emptyFrames()
	if counted != (census{t.used, pool + buffer, t.reserved}) || pool > t.free() ||
		t.used+t.reserved+pool+buffer+empty != int(t.limit) {
		return fmt.Errorf("tier %s has %+v, but uses %d, reserves %d, pools %d and has emptied %d of %d frames",
			k.setup.Tiers[index].Name, counted, t.used, t.reserved, pool, empty, t.limit)
	}
	for order, runs := range t.runs {
		for first := runs.first; runs.length > 0 && first != noFrame; first = t.at(first).next {
			if k.blocks.pages = t.appendPages(k.blocks.pages[:0], first, t.at(first).runOrder); len(k.blocks.pages) > 0 || first%(1<<order) != 0 {
				return fmt.Errorf("tier %s takes a run for empty that is in use or not aligned", k.setup.Tiers[index].Name)
			}
		}
	}
	return nil
}
