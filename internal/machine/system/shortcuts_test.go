package system

import (
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/kernel"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// shortcutsOf runs one reference on a preset, which some KEY=VALUE follow.
func shortcutsOf(t *testing.T, system string, level trace.Level, onStep func(kernel.Step) error) kernel.Shortcuts {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	words := strings.Fields(system)
	cfg, err := config.Preset(words[0])
	must(err)
	for _, setting := range words[1:] {
		key, value, _ := strings.Cut(setting, "=")
		must(cfg.Set(key, value))
	}
	for i := range cfg.Tiers {
		cfg.Tiers[i].Size = config.Size{Pages: 64}
	}
	policy, err := policies.Parse(cfg.Policy)
	must(err)
	reader, err := trace.Slice("one", level, []trace.Ref{{Size: 1}}).Open(trace.Options{})
	must(err)
	in := Inputs{Traces: []Trace{{Info: reader.Info()}}, Streams: []*replay.Stream{replay.New(reader, func() error { return nil })}}
	outcome, err := Run(Setup{Config: cfg, Policy: policy, Inputs: in, OnStep: onStep})
	must(err)
	return outcome.Shortcuts
}

// If a preset loses a shortcut here, a new key has yet to opt in; see shortcuts.go.
func TestWhichSystemsTakeShortcuts(t *testing.T) {
	const all, unbare = kernel.AllShortcuts, allButBare
	const flatHybrid = "hybrid tiers.dram.device=flat-dram tiers.pcm.device=flat-pcm"
	for system, want := range map[string]kernel.Shortcuts{
		"paging": all, "page-cache": all, "flash-swap": all, "three-level": all, flatHybrid: all,
		"hybrid": unbare, "superpage": unbare,

		"paging policy=craw": all, "page-cache tiers.pcm.wear_leveling=start-gap": all,
		"page-cache policy=manual": unbare, "paging policy=thp os.page_sizes=4KiB,8KiB": unbare,
		"page-cache os.allocator=least-worn": unbare, "page-cache dram_cache.enabled=true": unbare,
		"paging os.prefetch.kind=next": unbare, "paging os.buffering.low=1": kernel.RunsOfHits,
	} {
		if got := shortcutsOf(t, system, trace.Block, nil); got != want {
			t.Errorf("%s takes the shortcuts %03b, want %03b", system, got, want)
		}
	}
	if got := shortcutsOf(t, flatHybrid, trace.Processor, nil); got != unbare {
		t.Errorf("references through caches and TLBs take the shortcuts %03b", got)
	}
	if got := shortcutsOf(t, "paging", trace.Block, func(kernel.Step) error { return nil }); got != 0 {
		t.Errorf("a run that reports steps takes the shortcuts %03b, and so cannot check them", got)
	}
}

func TestWhatHasNotOptedInTakesNoShortcut(t *testing.T) {
	for _, key := range []string{
		"os.new_service", "new_table.key", "caches.new_part", "tiers.new_stage", "tiers.wear_leveling", "devices.kind", "os.allocator",
	} {
		if got := keptBySetting(key, "new"); got != 0 {
			t.Errorf("%s=new keeps the shortcuts %03b", key, got)
		}
	}
}
