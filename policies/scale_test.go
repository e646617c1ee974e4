package policies_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

// scaledFake gives a policy two tiers, or else three or one, and the same ticks whatever its frames.
func scaledFake(t pagingtest.Fataler, spec string, frames int) *pagingtest.Fake {
	t.Helper()
	var err error
	for _, sizes := range [][]int{{frames / 5, frames - frames/5}, {frames / 5, frames / 5, frames - frames/5*2}, {frames}} {
		m := pagingtest.EmptyFake(sizes...)
		if err = m.Start(spec); err == nil {
			m.TickEvery = 200
			return m
		}
	}
	t.Fatalf("%v", err)
	return nil
}

// The bits that a policy reads are a measure of its work that no clock disturbs.
func TestFaultsAndTicksDoNotScanTheFrames(t *testing.T) {
	const references, frames = 100_000, 100
	for _, writeShare := range []float64{0.3, 1} {
		small, large := pagingtest.SkewedTrace(references, frames, writeShare), pagingtest.SkewedTrace(references, 100*frames, writeShare)
		for _, d := range policies.All() {
			few, many := scaledFake(t, d.Name, frames), scaledFake(t, d.Name, 100*frames)
			few.Run(small)
			if many.Run(large); many.Looks > 5*few.Looks {
				t.Errorf("%s looks at %d bits, and with 100 times the frames at %d", d.Name, few.Looks, many.Looks)
			}
		}
	}
}

func allocatedBy(f func()) (count, bytes uint64) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.Mallocs - before.Mallocs, after.TotalAlloc - before.TotalAlloc
}

func TestHostMemoryFollowsThePagesTouched(t *testing.T) {
	trace := pagingtest.SkewedTrace(2000, 100, 0.3)
	for _, spec := range everySpec() {
		if _, bytes := allocatedBy(func() { scaledFake(t, spec, 1<<30).Run(trace) }); bytes > 1<<20 {
			t.Errorf("%s allocates %d bytes for 400 pages", spec, bytes)
		}
	}
}

func TestReferencesAllocateNothing(t *testing.T) {
	trace := pagingtest.SkewedTrace(20_000, 100, 0.3)
	for _, spec := range everySpec() {
		m := scaledFake(t, spec, 100)
		m.Run(trace)
		// A slice may still grow now and then.
		if count, _ := allocatedBy(func() { m.Run(trace) }); count > 20 {
			t.Errorf("%s allocates %d times in %d references", spec, count, len(trace))
		}
	}
}

// A stopwatch times repeats of one run in short laps and keeps the best of each
// lap, which leaves out the time that the host gave to other work.
type stopwatch struct {
	trace  []policies.Access
	frames int
	best   [200]time.Duration
}

func (s *stopwatch) repeat(b *testing.B, spec string) {
	m := scaledFake(b, spec, s.frames)
	if m.Choice.Knows == policies.Future {
		m.Foresee(s.trace)
	}
	for lap, best := range s.best {
		start := time.Now()
		m.Replay(s.trace[len(s.trace)*lap/len(s.best) : len(s.trace)*(lap+1)/len(s.best)])
		if took := time.Since(start); best == 0 || took < best {
			s.best[lap] = took
		}
	}
}

func (s *stopwatch) nanosecondsPerReference() float64 {
	var total time.Duration
	for _, lap := range s.best {
		total += lap
	}
	return float64(total) / float64(len(s.trace))
}

// BenchmarkPolicies times a million references on 500 frames and on 50,000, with
// the fake memory alone. The larger shows mostly the host's cache misses.
func BenchmarkPolicies(b *testing.B) {
	const references, frames = 1_000_000, 500
	small, large := pagingtest.SkewedTrace(references, frames, 0.3), pagingtest.SkewedTrace(references, 100*frames, 0.3)
	for _, d := range policies.All() {
		b.Run(d.Name, func(b *testing.B) {
			few, many := stopwatch{trace: small, frames: frames}, stopwatch{trace: large, frames: 100 * frames}
			for b.Loop() {
				few.repeat(b, d.Name)
				many.repeat(b, d.Name)
			}
			slowdown := many.nanosecondsPerReference() / few.nanosecondsPerReference()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(few.nanosecondsPerReference(), "ns/ref")
			b.ReportMetric(many.nanosecondsPerReference(), "ns/ref-100x")
			b.ReportMetric(slowdown, "slowdown")
		})
	}
}
