package kernel_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/golang/mock/gomock"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// referenced spells what AppendReferenced lists for each tier.
func (r *rig) referenced() string {
	return fmt.Sprint(r.view.AppendReferenced(nil, fast), r.view.AppendReferenced(nil, slow))
}

func TestAppendReferencedFollowsTheRBitsOfEachTier(t *testing.T) {
	r := newRig(t, plain)
	r.loads(reading(0), fast)
	r.loads(writing(1), fast)
	r.loads(reading(2), slow).Do(func(policies.Fault) {
		r.view.ClearReferenced(0)
		expect(r, "at the first call", r.referenced(), "[1] [2]")
		expect(r, "at the second", r.referenced(), "[1] [2]")
		r.view.ClearReferenced(1)
		expect(r, "after a clearing", r.referenced(), "[] [2]")
	})
	r.loads(reading(3), fast, func() {
		expect(r, "after hits in falling order", r.referenced(), "[0 1] [2]")
		r.view.Lift(0)
		expect(r, "while a page is lifted", r.referenced(), "[1] [2]")
		r.view.Move(0, slow)
		expect(r, "after a move", r.referenced(), "[1] [0 2]")
		r.view.Evict(2)
	}).Do(func(policies.Fault) { expect(r, "after an eviction and a fault", r.referenced(), "[1 3] [0]") })
	r.run(func() {
		r.read(0)
		r.write(1)
		r.read(2, 1, 0, 3)
		if got := r.view.AppendReferenced([]policies.PageID{9}, slow); !slices.Equal(got, []policies.PageID{9, 0}) {
			t.Errorf("appending to [9] gives %v", got)
		}
	})
}

func TestAppendReferencedIsFreeAndClearsNothing(t *testing.T) {
	r := newRig(t, ticking)
	r.setup.Tick = config.Interval{References: 2}
	r.loads(reading(0), fast)
	r.policy.Tick(uint64(1)).Do(func(uint64) { expect(r, "listed", r.referenced(), "[0] []") })
	r.run(func() {
		r.read(0)
		expect(r, "time of the tick", r.timeOf(func() { r.read(0) }), 0)
		expect(r, "bits", r.bits(0), "R")
		expect(r, "invalidations", len(r.invalidated), 0)
	})
}

func TestAppendReferencedListsAFaultsPageOnlyAfterTheTicksOfItsWait(t *testing.T) {
	r := newRig(t, ticking)
	r.setup.FirstTouch, r.setup.Tick = config.ReadFromDisk, config.Interval{Time: diskRead}
	gomock.InOrder(
		r.loads(reading(0), fast),
		r.policy.Tick(uint64(1)).Do(func(uint64) { expect(r, "during the tick", r.referenced(), "[] []") }),
	)
	r.run(func() {
		r.read(0)
		expect(r, "after the reference", r.referenced(), "[0] []")
	})
}

func TestAppendReferencedListsEveryPageOfASuperpage(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Policy.Superpages, r.setup.PageSizes = true, []units.Bytes{pageSize, 2 * pageSize}
	r.loads(reading(0), fast, func() {
		expect(r, "at first", r.referenced(), "[] []")
		r.view.Blocks().Reserve(0, 1, fast)
	}).Do(func(policies.Fault) {
		r.view.Blocks().Promote(0)
		expect(r, "after the promotion", r.referenced(), "[0 1] []")
		r.view.ClearReferenced(1)
		expect(r, "after a clearing", r.referenced(), "[] []")
	})
	r.loads(reading(2), fast, func() {
		expect(r, "after a hit", r.referenced(), "[0 1] []")
		r.view.Move(0, slow)
		expect(r, "after a move", r.referenced(), "[] [0 1]")
		r.view.Blocks().Split(0)
		r.view.ClearReferenced(0)
		expect(r, "after a demotion", r.referenced(), "[] [1]")
	})
	r.run(func() { r.read(0, 1, 2) })
}

func TestAppendReferencedFindsPagesFarApart(t *testing.T) {
	const pages = 10_000
	r := newRig(t, plain)
	r.setup.Tiers[fast].Frames = pages
	r.policy.Place(gomock.Any()).Return(fast).Times(pages)
	r.policy.Placed(gomock.Any()).Times(pages).Do(func(f policies.Fault) {
		r.view.ClearReferenced(f.Page)
		r.referenced()
	})
	r.run(func() {
		for page := range policies.PageID(pages) {
			r.read(page)
		}
		r.read(9999, 4096, 4095, 64, 63, 0)
		expect(r, "listed", r.referenced(), "[0 63 64 4095 4096 9999] []")
	})
}
