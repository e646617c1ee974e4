package replacement_test

import (
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/internal/checks/runtest"
	"github.com/hmsim/hmsim/trace"
)

func wantCRAWFasterThanClock(t *testing.T, cfg config.Config, traces ...trace.Source) {
	t.Helper()
	results := runtest.Compare(t, cfg, []string{"clock", "craw", "craw-soft"}, traces...)
	for _, r := range results[1:] {
		if clock := results[0]; r.TimeNS >= clock.TimeNS || r.Swap.Writes >= clock.Swap.Writes {
			t.Errorf("%s takes %.0f ns with %d swap writes, and clock %.0f ns with %d", r.Policy, r.TimeNS, r.Swap.Writes, clock.TimeNS, clock.Swap.Writes)
		}
	}
}

func TestCRAWBeatsClockOnFlash(t *testing.T) {
	t.Run("zipf", func(t *testing.T) {
		wantCRAWFasterThanClock(t, runtest.Preset(t, "flash-swap", "trace.workload=zipf:pages=400,refs=20000,writes=0.6"))
	})
	t.Run("financial1", func(t *testing.T) {
		path := sharedtest.Path(t, "traces/financial/financial1-10k.rebuilt.spc")
		wantCRAWFasterThanClock(t, runtest.Preset(t, "flash-swap", "trace.timestamps=false"), trace.File(path))
	})
}
