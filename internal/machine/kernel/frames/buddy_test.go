package frames_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/internal/machine/kernel/frames"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// The allocator is set beside a plain list of which frames are taken.
func TestARunCanBeHadExactlyWhenAnAlignedOneIsEmpty(t *testing.T) {
	type run struct {
		first frames.ID
		order policies.Order
	}
	const largest = 3
	rapid.Check(t, func(t *rapid.T) {
		taken := make([]bool, rapid.IntRange(1, 40).Draw(t, "frames"))
		tier := frames.NewTier(0, 4*units.KiB, len(taken), largest)
		span := func(r run) []bool { return taken[r.first:][:r.order.Pages()] }
		var held []run
		var inUse int
		t.Repeat(map[string]func(*rapid.T){
			"take": func(t *rapid.T) {
				order, exists := policies.Order(rapid.IntRange(0, largest).Draw(t, "order")), false
				for aligned := range slices.Chunk(taken, order.Pages()) {
					exists = exists || (len(aligned) == order.Pages() && !slices.Contains(aligned, true))
				}
				if tier.CanReserve(order) != exists {
					t.Fatalf("order %d among %v: CanReserve should be %v", order, taken, exists)
				}
				if !exists {
					return
				}
				r := run{tier.Take(order), order}
				if int(r.first)%order.Pages() != 0 || slices.Contains(span(r), true) {
					t.Fatalf("%+v was handed out among %v", r, taken)
				}
				copy(span(r), slices.Repeat([]bool{true}, order.Pages()))
				held, inUse = append(held, r), inUse+order.Pages()
			},
			"release": func(t *rapid.T) {
				if len(held) == 0 {
					t.Skip()
				}
				i := rapid.IntRange(0, len(held)-1).Draw(t, "run")
				tier.Release(held[i].first, held[i].order)
				clear(span(held[i]))
				inUse -= held[i].order.Pages()
				held = slices.Delete(held, i, i+1)
			},
			"": func(t *rapid.T) {
				if empty, _ := tier.Empty(); empty != len(taken)-inUse || !tier.RunsAreSound() {
					t.Fatalf("%d frames are empty among %v", empty, taken)
				}
			},
		})
	})
}
