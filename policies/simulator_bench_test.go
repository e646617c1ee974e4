package policies_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// timeRun times a million references to four times as many pages as there are
// frames. The ticks are the same for all sizes, so that one which scans the frames shows.
func timeRun(b *testing.B, policy string, frames int) time.Duration {
	cfg, err := config.Preset("page-cache")
	if err != nil {
		b.Fatal(err)
	}
	for _, setting := range [][2]string{
		{"policy", policy},
		{"tiers.dram.size", fmt.Sprint(frames/5, "pages")},
		{"tiers.pcm.size", fmt.Sprint(frames-frames/5, "pages")},
		{"os.tick", "1000refs"},
	} {
		if err := cfg.Set(setting[0], setting[1]); err != nil {
			b.Fatal(err)
		}
	}
	workload, err := trace.Workload(fmt.Sprint("uniform:refs=1e6,pages=", 4*frames))
	if err != nil {
		b.Fatal(err)
	}
	start := time.Now()
	if _, err := experiments.Run(b.Context(), cfg, workload); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// BenchmarkHundredTimesTheFrames runs the whole simulator on 500 frames and on 50,000.
func BenchmarkHundredTimesTheFrames(b *testing.B) {
	const frames, allowed, retries = 500, 5, 3
	for _, d := range policies.All() {
		b.Run(d.Name, func(b *testing.B) {
			few, many := time.Hour, time.Hour
			measure := func() {
				few, many = min(few, timeRun(b, d.Name, frames)), min(many, timeRun(b, d.Name, 100*frames))
			}
			for b.Loop() {
				measure()
			}
			// A busy host can double one timing, so only a repeated excess counts.
			for retry := 0; retry < retries && many > allowed*few; retry++ {
				measure()
			}
			slowdown := many.Seconds() / few.Seconds()
			b.ReportMetric(slowdown, "slowdown")
			if slowdown > allowed {
				b.Errorf("100 times the frames take %.1f times as long, more than %d", slowdown, allowed)
			}
		})
	}
}
