package cpu_test

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/kernel"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestRunsOfHitsChangeNothing(t *testing.T) {
	anyRef := rapid.Custom(func(t *rapid.T) trace.Ref {
		ref := trace.Ref{
			Kind: trace.Kind(rapid.IntRange(0, int(trace.Modify)).Draw(t, "kind")), Size: rapid.Uint32Range(1, 16).Draw(t, "size"),
			Address:      units.Address(rapid.IntRange(0, 4).Draw(t, "page")<<12 + rapid.IntRange(0, 200).Draw(t, "offset")),
			Instructions: rapid.OneOf(rapid.Uint64Max(3), rapid.Uint64Max(3), rapid.Uint64Max(1<<21)).Draw(t, "instructions"),
		}
		if ref.Kind != trace.Fetch {
			ref.DependsOn = rapid.Uint16Max(3).Draw(t, "distance")
		}
		return ref
	})
	rapid.Check(t, func(t *rapid.T) {
		general := newRig(t).withCaches().withTLBs()
		setup := &general.setup
		setup.Core.Width, setup.Core.Window = rapid.IntRange(1, 3).Draw(t, "width"), rapid.SampledFrom([]int{1, 4, 64}).Draw(t, "window")
		setup.Caches.L1D = config.Cache{Size: 16 * units.LineSize, Ways: 4, Latency: 3}
		setup.TLB.Data = config.FirstTLB{Entries: 4, Ways: rapid.SampledFrom([]int{1, 2, 4}).Draw(t, "ways")}
		setup.Routes[0].Dependent, general.late = rapid.Bool().Draw(t, "dependent"), rapid.Bool().Draw(t, "late")
		short := newRig(t)
		short.setup, short.late, short.shortcuts = general.setup, general.late, kernel.RunsOfHits
		short.setup.Memory = short

		refs := rapid.SliceOfN(anyRef, 100, 300).Draw(t, "references")
		expect(short, "time", short.run(refs...), general.run(refs...))
		expect(short, "time by cause", short.spent, general.spent)
		if !reflect.DeepEqual(short.counts, general.counts) {
			t.Fatalf("the counts are\n%+v, want\n%+v", short.counts, general.counts)
		}
		for i, want := range general.requests {
			got := short.requests[i]
			got.Client = want.Client
			expect(short, "a request", got, want)
		}
	})
}
