package kernel_test

import (
	"testing"

	"github.com/golang/mock/gomock"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// These tests hold the kernel to what package policies promises: which calls a policy gets, in
// what order, and which bits it then finds. A call that a test does not expect fails it.

func TestPlaceFindsThePageAbsentAndPlacedFindsItMarked(t *testing.T) {
	r := newRig(t, plain)
	gomock.InOrder(
		r.policy.Place(faultOn(reading(0))).DoAndReturn(func(policies.Fault) policies.TierID {
			expect(r, "tier during Place", r.view.TierOf(0), policies.NoTier)
			expect(r, "free frames during Place", r.view.Free(slow), 2)
			return slow
		}),
		r.policy.Placed(faultOn(reading(0))).Do(func(policies.Fault) {
			expect(r, "tier during Placed", r.view.TierOf(0), slow)
			expect(r, "free frames during Placed", r.view.Free(slow), 1)
			expect(r, "bits after a read", r.bits(0), "R")
		}),
		r.policy.Place(faultOn(writing(1))).Return(fast),
		r.policy.Placed(faultOn(writing(1))).Do(func(policies.Fault) { expect(r, "bits after a write", r.bits(1), "RM") }),
	)
	r.run(func() {
		r.read(0)
		r.write(1)
		r.read(0, 1)
	})
}

func TestAnObserverHearsOfEachHitBeforeItMarksThePage(t *testing.T) {
	r := newRig(t, observing)
	gomock.InOrder(
		r.loads(reading(0), fast).Do(func(policies.Fault) { r.view.ClearReferenced(0) }),
		r.policy.Hit(writing(0)).Do(func(policies.Access) { expect(r, "bits at the first hit", r.bits(0), "") }),
		r.policy.Hit(reading(0)).Do(func(policies.Access) { expect(r, "bits at the second hit", r.bits(0), "RM") }),
	)
	r.run(func() {
		r.read(0)
		r.write(0)
		r.read(0)
	})
}

func TestTheCallsAroundOneReferenceComeInOrder(t *testing.T) {
	r := newRig(t, everything)
	r.setup.Tick = config.Interval{References: 1}
	gomock.InOrder(
		r.policy.SamplePeriod().Return(uint64(1)),
		r.loads(reading(0), fast),
		r.policy.Sample(reading(0)),
		r.policy.Tick(uint64(1)).Do(func(uint64) { r.view.Trap(0, policies.TrapAll) }),

		r.policy.Hit(writing(0)),
		r.policy.Trapped(writing(0)),
		r.policy.Sample(writing(0)),
		r.policy.Tick(uint64(1)),
	)
	r.run(func() {
		r.read(0)
		r.write(0)
	})
}

func TestATickByReferencesFollowsTheLastOfThem(t *testing.T) {
	r := newRig(t, ticking)
	r.setup.Tick = config.Interval{References: 2}
	gomock.InOrder(
		r.loads(reading(0), fast),
		r.loads(writing(1), fast),
		r.policy.Tick(uint64(1)).Do(func(uint64) {
			expect(r, "ClearReferenced", r.view.ClearReferenced(0), true)
			expect(r, "ClearReferenced again", r.view.ClearReferenced(0), false)
			expect(r, "ClearModified", r.view.ClearModified(1), true)
		}),
		r.policy.Tick(uint64(1)).Do(func(uint64) {
			expect(r, "bits of the page left alone", r.bits(0), "")
			expect(r, "bits of the page that was read", r.bits(1), "R")
			expect(r, "dirty, though M was cleared", r.view.Dirty(1), true)
		}),
	)
	r.run(func() {
		r.read(0)
		r.write(1)
		r.read(1, 1, 1)
	})
}

func TestThePeriodsOfAWaitComeAsOneTickBeforeItsReference(t *testing.T) {
	r := newRig(t, ticking)
	// The fault takes 5 + 100 + 0.064 us.
	r.setup.FirstTouch, r.setup.Tick = config.ReadFromDisk, config.Interval{Time: diskRead / 10}
	gomock.InOrder(
		r.loads(writing(0), fast),
		r.policy.Tick(uint64(10)).Do(func(uint64) { expect(r, "bits during the tick", r.bits(0), "") }),
	)
	r.run(func() {
		r.write(0)
		expect(r, "bits after the reference", r.bits(0), "RM")
	})
}

func TestATrapFiresOnceBeforeTheReferenceThatItCatches(t *testing.T) {
	r := newRig(t, trapping)
	gomock.InOrder(
		r.loads(reading(0), fast).Do(func(policies.Fault) { r.view.Trap(0, policies.TrapWrites) }),
		// A move keeps the trap.
		r.loads(reading(1), fast, func() { r.view.Move(0, slow) }),
		r.policy.Trapped(writing(0)).Do(func(policies.Access) { expect(r, "bits in the trap", r.bits(0), "R") }),
	)
	r.run(func() {
		r.read(0, 0, 1, 0)
		r.write(0)
		r.write(0)
	})
}

func TestAnEvictionEndsAPagesTrapAndBits(t *testing.T) {
	r := newRig(t, trapping)
	gomock.InOrder(
		r.loads(writing(0), fast).Do(func(policies.Fault) { r.view.Trap(0, policies.TrapAll) }),
		r.loads(reading(1), fast, r.evict(0)),
		r.loads(reading(0), slow).Do(func(policies.Fault) {
			expect(r, "bits", r.bits(0), "R")
			expect(r, "dirty", r.view.Dirty(0), false)
		}),
	)
	r.run(func() {
		r.write(0)
		r.read(1, 0, 0)
	})
}

func TestLiftedPagesChangePlacesWithTheirBits(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Tiers[fast].Frames, r.setup.Tiers[slow].Frames = 1, 1
	r.loads(writing(0), fast)
	r.loads(reading(1), slow).Do(func(policies.Fault) {
		r.view.Lift(0)
		expect(r, "tier while lifted", r.view.TierOf(0), policies.NoTier)
		expect(r, "bits while lifted", r.bits(0), "RM")
		r.view.Move(1, fast)
		r.view.Move(0, slow)
	})
	r.run(func() {
		r.write(0)
		r.read(1)
		expect(r, "tiers", [...]policies.TierID{r.view.TierOf(0), r.view.TierOf(1)}, [...]policies.TierID{slow, fast})
		expect(r, "bits", r.bits(0)+" "+r.bits(1), "RM R")
	})
}

func TestOnlyReadsSetTheReadBit(t *testing.T) {
	r := newRig(t, plain)
	r.setup.Policy.ReadBit = true
	r.loads(writing(0), fast).Do(func(policies.Fault) { expect(r, "after a write", r.view.ClearRead(0), false) })
	r.loads(reading(1), fast).Do(func(policies.Fault) { expect(r, "after a read", r.view.ClearRead(0), true) })
	r.run(func() {
		r.write(0)
		r.read(0, 1)
	})
}

func TestASamplerSeesEveryNthAccess(t *testing.T) {
	r := newRig(t, sampling)
	gomock.InOrder(
		r.policy.SamplePeriod().Return(uint64(3)),
		r.loads(reading(0), fast),
		r.loads(reading(1), slow),
		r.policy.Sample(writing(1)).Do(func(policies.Access) { expect(r, "bits", r.bits(1), "RM") }),
		r.policy.Sample(reading(0)),
	)
	r.run(func() {
		r.read(0, 1)
		r.write(1)
		r.read(1, 1, 0, 1, 1)
	})
}

func TestReclaimRefillsThePoolAfterAFault(t *testing.T) {
	r := newRig(t, reclaiming)
	r.setup.Buffering = config.Buffering{Low: 2, High: 3}
	pooled := policies.Fault{Access: reading(1), Prefer: slow}
	gomock.InOrder(
		r.loads(reading(0), fast),
		r.loads(reading(1), slow),
		r.loads(reading(2), fast),
		r.policy.Reclaim().Do(r.evict(0)),
		r.policy.Reclaim().Do(r.evict(1)),
		r.policy.Place(pooled).Return(slow),
		r.policy.Placed(pooled),
	)
	r.run(func() {
		r.read(0, 1, 2)
		expect(r, "a fault on a pooled page", r.timeOf(func() { r.read(1) }), minorFault)
	})
}

func TestAReleasedPageIsCleanWhenThePolicyHearsOfIt(t *testing.T) {
	r := newRig(t, releasing)
	gomock.InOrder(
		r.loads(writing(0), fast),
		r.policy.Release(policies.PageID(0)).Do(func(policies.PageID) {
			expect(r, "dirty", r.view.Dirty(0), false)
			r.view.Evict(0)
		}),
		r.loads(reading(0), fast),
	)
	r.run(func() {
		r.write(0)
		r.advise(trace.Release, 0)
		r.advise(trace.Release, 0)
		r.read(0)
	})
	counts := r.kernel.Counts()
	expect(r, "pages to and from swap", counts.SwapWrites+counts.SwapReads, 0)
}

func TestAPrefetchedPageArrivesWithoutMarks(t *testing.T) {
	r := newRig(t, observing)
	r.setup.Prefetch = config.Prefetch{Kind: config.PrefetchHints, Tier: "slow", Insert: config.InsertAsVictim}
	hinted := policies.Fault{Access: reading(0), Prefer: slow, Prefetch: true, Expendable: true}
	gomock.InOrder(
		r.policy.Place(hinted).Return(slow),
		r.policy.Placed(hinted).Do(func(policies.Fault) { expect(r, "bits", r.bits(0), "") }),
		r.policy.Hit(writing(0)),
	)
	r.run(func() {
		r.advise(trace.Hint, 0)
		r.write(0)
	})
}

func TestNextUseLooksPastTheReferenceInProgress(t *testing.T) {
	pages := []policies.PageID{0, 1, 1, 0}
	var refs []trace.Ref
	for _, page := range pages {
		refs = append(refs, trace.Ref{Address: addressOf(page), Size: 1})
	}
	reader, err := trace.Slice("future", trace.Block, refs).Open(trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	stream := replay.New(reader, func() error { return nil })
	stream.Begin(replay.Unlimited)

	r := newRig(t, observing)
	r.setup.Policy.Knows = policies.Future
	if r.setup.Survey, err = replay.TakeSurvey([]*replay.Stream{stream}, pageSize, replay.PageLimit{Most: 2}, true); err != nil {
		t.Fatal(err)
	}
	gomock.InOrder(
		r.loads(reading(0), fast).Do(func(policies.Fault) { expect(r, "at 0", r.view.NextUse(0), 3) }),
		r.loads(reading(1), fast).Do(func(policies.Fault) { expect(r, "at 1", r.view.NextUse(1), 2) }),
		r.policy.Hit(reading(1)).Do(func(policies.Access) { expect(r, "at 2", r.view.NextUse(1), policies.NeverUsed) }),
		r.policy.Hit(reading(0)),
	)
	r.run(func() { r.read(pages...) })
}

func TestATickByTimeWaitsForTheNextReference(t *testing.T) {
	r := newRig(t, ticking)
	r.setup.Tick = config.Interval{Time: 10 * minorFault}
	gomock.InOrder(r.loads(reading(0), fast), r.policy.Tick(uint64(3)), r.loads(reading(1), fast))
	r.run(func() {
		r.read(0)
		r.thread.Spend(30*minorFault, timeline.Compute)
		r.read(1)
	})
}
