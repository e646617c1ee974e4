package experiments_test

import (
	"context"
	"math"
	"strings"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// tester is what tests, benchmarks and rapid's checks have in common.
type tester interface {
	Helper()
	Fatal(...any)
	Errorf(string, ...any)
}

// system lays settings, each KEY=VALUE, over a preset.
func system(t tester, preset string, settings ...string) config.Config {
	t.Helper()
	cfg, err := config.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	return with(t, cfg, settings...)
}

func with(t tester, cfg config.Config, settings ...string) config.Config {
	t.Helper()
	cfg = cfg.Clone()
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if err := cfg.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return cfg
}

func simulate(t tester, cfg config.Config, traces ...trace.Source) experiments.Result {
	t.Helper()
	result, err := experiments.Run(context.Background(), cfg, traces...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func program(refs ...trace.Ref) trace.Source { return trace.Slice("program", trace.Processor, refs) }

// load and store are one instruction each.
func load(address units.Address) trace.Ref {
	return trace.Ref{Kind: trace.Load, Address: address, Size: 1, Instructions: 1}
}

func store(address units.Address) trace.Ref {
	return trace.Ref{Kind: trace.Store, Address: address, Size: 1, Instructions: 1}
}

func page(number int) units.Address { return units.Address(number) * 4096 }

// expect allows only for the rounding of floating point.
func expect[T float64 | uint64](t tester, what string, got, want T) {
	t.Helper()
	if math.Abs(float64(got)-float64(want)) > 1e-12*math.Abs(float64(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func expectTimes(t tester, got experiments.Result, want experiments.TimeByCause) {
	t.Helper()
	if got.TimeByCause != want {
		t.Errorf("time by cause is\n%+v, want\n%+v", got.TimeByCause, want)
	}
	expect(t, "time", got.TimeNS, totalTime(want))
}

func totalTime(c experiments.TimeByCause) float64 {
	return c.Compute + c.Memory + c.Translation + c.Faults + c.Swap + c.Migration + c.Policy + c.Switches + c.Idle + c.Drain
}
