package memory_test

import (
	"math/rand/v2"
	"testing"

	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// A pump offers each request once the one before is admitted and a gap has passed.
type pump struct {
	*memory.Controller
	random     *rand.PCG
	left       int
	next       memory.Request
	stream     bool
	writeShare uint64
	gap        units.Time
}

func (p *pump) Reached(_ memory.Tag, at units.Time) {
	if p.left == 0 {
		return
	}
	p.left--
	draw := p.random.Uint64()
	if p.next.Address += 64; !p.stream {
		p.next.Address = units.PhysicalAddress(draw>>32) &^ 63
	}
	p.next.At, p.next.Write = at+p.gap, draw%100 < p.writeShare
	p.Submit(p.next)
}

func (p *pump) run(r *rig, requests int) {
	p.Controller, p.left = r.Controller, requests
	p.next.Client, p.next.Lines, p.next.Until = p, 1, memory.Admitted
	if p.random == nil {
		p.random = rand.NewPCG(1, 2)
	}
	p.Reached(0, r.End())
	r.run()
}

func presetTier(t failer, name string) memory.Tier {
	preset := configOf(t, name)
	return tierOf(name, func(tier *memory.Tier) { tier.Options = preset.Tiers[0].Options })
}

func BenchmarkBanked(b *testing.B) {
	for _, system := range []struct {
		name string
		tier memory.Tier
	}{
		{"ddr4-defaults", tierOf("ddr4-2400")},
		{"ddr4-preset", presetTier(b, "ddr4-2400")},
		{"pcm-preset", presetTier(b, "pcm-isscc12")},
		{"pcm-start-gap", tierOf("pcm-isscc12", startGap(1<<26, 100))},
	} {
		for _, load := range []struct {
			name string
			pump pump
		}{
			{"random", pump{}},
			{"stream", pump{stream: true}},
			{"mixed", pump{writeShare: 33}},
			{"light", pump{writeShare: 33, gap: 500 * units.Nanosecond}},
			{"idle", pump{gap: 100 * units.Microsecond}},
		} {
			b.Run(system.name+"/"+load.name, func(b *testing.B) {
				r, p := rigSetup{noLog: true}.build(b, system.tier), load.pump
				b.ReportAllocs()
				b.ResetTimer()
				p.run(r, b.N)
				b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "requests/s")
			})
		}
	}
}

func BenchmarkFlatPageWrite(b *testing.B) {
	r := newRig(b, tierOf("flat-pcm"))
	b.ReportAllocs()
	for page := units.PhysicalAddress(0); b.Loop(); page += 997 {
		r.Submit(memory.Request{Address: page % 4096 << 12, Lines: 64, Write: true, Cause: memory.Fill})
	}
}

func TestTheSteadyStateAllocatesNothing(t *testing.T) {
	for _, tier := range []memory.Tier{tierOf("ddr4-2400"), presetTier(t, "ddr4-2400")} {
		r, p := rigSetup{noLog: true}.build(t, tier), pump{writeShare: 33}
		p.run(r, 100_000)
		// A queue may yet reach a new length now and then.
		if allocations := testing.AllocsPerRun(5, func() { p.run(r, 10_000) }); allocations > 10 {
			t.Errorf("%v allocations in 10,000 requests", allocations)
		}
	}
}
