// Package runtest sets up small systems, and runs them, for the tests of policies that need the whole simulator.
package runtest

import (
	"errors"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
)

// Settings of the page sizes.
const (
	OneSize    = "os.page_sizes=4KiB"
	ThreeSizes = "os.page_sizes=4KiB,8KiB,16KiB"
	// PaperSizes are those of the paper on AMSQM.
	PaperSizes = "os.page_sizes=4KiB,8KiB,16KiB,32KiB,64KiB,128KiB,256KiB"
)

// Preset returns a preset after settings of the form "key=value".
func Preset(t *testing.T, name string, settings ...string) config.Config {
	t.Helper()
	cfg, err := config.Preset(name)
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		err = errors.Join(err, cfg.Set(key, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

// Compare runs some policies on one system, and ends the test if any fails.
func Compare(t *testing.T, cfg config.Config, specs []string, traces ...trace.Source) []experiments.Result {
	t.Helper()
	results, err := experiments.Compare(t.Context(), cfg, specs, traces...)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// FlatTiers returns a system without caches whose tiers have frames such as "4+8". It has ThreeSizes.
func FlatTiers(t *testing.T, frames string, settings ...string) config.Config {
	t.Helper()
	all := []string{"swap.device=nvme", ThreeSizes}
	for i, count := range strings.Split(frames, "+") {
		tier := "tiers." + []string{"dram", "pcm", "far"}[i]
		all = append(all, tier+".size="+count+"pages", tier+".device=flat-dram")
	}
	return Preset(t, "paging", append(all, settings...)...)
}
