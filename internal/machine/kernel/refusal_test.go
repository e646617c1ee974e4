package kernel_test

import (
	"strings"
	"testing"

	"github.com/golang/mock/gomock"

	"github.com/hmsim/hmsim/policies"
)

func expectRefusal(r *rig, err error, want string) {
	r.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "policy mock ") || !strings.Contains(err.Error(), want) {
		r.Errorf("got %v, want the policy's name and %q", err, want)
	}
}

func TestAnIllegalOrderEndsTheRunAndNamesItsFault(t *testing.T) {
	// The orders come in a hit on page 0. Page 1 shares the fast tier with it, and 2 is in the slow one.
	for want, order := range map[string]func(policies.Memory){
		"evict page 0 (address 0x0), but a reference to it is in progress": func(m policies.Memory) { m.Evict(0) },
		"evict page 9, but it is not in memory":                            func(m policies.Memory) { m.Evict(9) },
		"read R of page 1 (address 0x1000), but it is not in memory":       func(m policies.Memory) { m.Evict(1); m.Referenced(1) },
		"tier fast has no free frame":                                      func(m policies.Memory) { m.Move(2, fast) },
		"it is in tier slow already":                                       func(m policies.Memory) { m.Move(2, slow) },
		"tier 2 does not exist":                                            func(m policies.Memory) { m.Move(2, 2) },
		"free frames of tier -1":                                           func(m policies.Memory) { m.Free(policies.NoTier) },
		"referenced pages of tier 2":                                       func(m policies.Memory) { m.AppendReferenced(nil, 2) },
		"lifted page 1 (address 0x1000), and neither moved nor evicted it": func(m policies.Memory) { m.Lift(1) },
		"it is lifted already":                                             func(m policies.Memory) { m.Lift(1); m.Lift(1) },
		"the policy has no Trapped method":                                 func(m policies.Memory) { m.Trap(1, policies.TrapAll) },
		"does not ask for that bit":                                        func(m policies.Memory) { m.ClearRead(1) },
		"does not ask for superpages":                                      func(m policies.Memory) { m.Blocks() },
		"it knows only references":                                         func(m policies.Memory) { m.NextUse(1) },
	} {
		t.Run(want, func(t *testing.T) {
			r := newRig(t, observing)
			gomock.InOrder(
				r.loads(reading(0), fast), r.loads(reading(1), fast), r.loads(reading(2), slow),
				r.policy.Hit(reading(0)).Do(func(policies.Access) { order(r.view) }),
			)
			expectRefusal(r, r.try(func() { r.read(0, 1, 2, 0, 1) }), want)
		})
	}
}

func TestPlacedNeverFollowsAPlaceInAFullTier(t *testing.T) {
	r := newRig(t, plain)
	gomock.InOrder(r.loads(reading(0), fast), r.loads(reading(1), fast), r.policy.Place(faultOn(reading(2))).Return(fast))
	expectRefusal(r, r.try(func() { r.read(0, 1, 2) }), "tier fast has no free frame")
}

func TestReclaimMustEvict(t *testing.T) {
	r := newRig(t, reclaiming)
	r.setup.Buffering.Low = 3
	gomock.InOrder(r.loads(reading(0), fast), r.loads(reading(1), fast), r.policy.Reclaim())
	expectRefusal(r, r.try(func() { r.read(0, 1) }), "evicted nothing")
}
