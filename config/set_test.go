package config

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// build sets the keys of "key=value key=value ..." on a preset, and validates the result.
func build(preset, assignments string) (Config, error) {
	c := must(Preset(preset))
	for assignment := range strings.FieldsSeq(assignments) {
		key, value, _ := strings.Cut(assignment, "=")
		if err := c.Set(key, value); err != nil {
			return c, err
		}
	}
	return c, c.Validate()
}

func mustBuild(t *testing.T, preset, assignments string) Config {
	t.Helper()
	c, err := build(preset, assignments)
	if err != nil {
		t.Fatalf("%s: %v", assignments, err)
	}
	return c
}

func wantBadInput(t *testing.T, given string, err error, want string) {
	t.Helper()
	if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), want) || err.Error() != input.Printable(err.Error()) {
		t.Errorf("%q\ngives %v\nwant one line of bad input with %s", given, err, want)
	}
}

func wantRefusals(t *testing.T, preset string, cases map[string]string) {
	t.Helper()
	for assignments, want := range cases {
		_, err := build(preset, assignments)
		wantBadInput(t, assignments, err, want)
	}
}

func TestSetReachesEveryKindOfField(t *testing.T) {
	c := mustBuild(t, "hybrid", `Core.Width=2 caches.llc.size=4MiB os.tick=100refs os.page_sizes=["2MiB"] trace.limit=1e6 `+
		`tiers.pcm.size=2000pages tiers.pcm.scheduler=FCFS devices.ddr4-2400.timing.cl=18`)
	if c.Core.Width != 2 || c.Caches.LLC.Size != 4<<20 || c.OS.Tick != (Interval{References: 100}) ||
		!slices.Equal(c.OS.PageSizes, []units.Bytes{2 << 20}) || c.Trace.Limit != 1_000_000 ||
		c.Tiers[1].Size != (Size{Pages: 2000}) || c.Tiers[1].Scheduler != controller.FCFS ||
		c.Devices["ddr4-2400"].Timing.CL != 18 {
		t.Errorf("got\n%s", c.TOML())
	}
}

func TestPresetsAndClonesShareNothing(t *testing.T) {
	original := must(Preset("hybrid"))
	want := original.TOML()
	for _, c := range []Config{original.Clone(), must(Preset("HYBRID"))} {
		c.Tiers[0].Channels, c.OS.PageSizes[0], c.Devices["nvme"].Parallelism = 2, 8192, 3
	}
	if original.TOML() != want || must(Preset("hybrid")).TOML() != want {
		t.Error("changing a copy changed its original")
	}
	_, err := Preset("hybird")
	wantBadInput(t, "hybird", err, `did you mean "hybrid"?`)
}

func TestAForgottenKeyNeedsNoEffect(t *testing.T) {
	c := must(Preset("hybrid"))
	if err := errors.Join(c.Set("caches.l2.ways", "4"), c.Set("core.width", "2")); err != nil {
		t.Fatal(err)
	}
	c.Caches.Enabled = false
	for key, valid := range map[string]bool{"caches": true, "Caches.L2.ways": true, "cache": false, "caches.llc": false} {
		variant := c
		variant.Forget(key)
		if err := variant.Validate(); (err == nil) != valid || variant.Caches.L2.Ways != 4 || !slices.Contains(variant.Changed(), "core.width") {
			t.Errorf("after forgetting %s: %v, with %d ways and changes to %v", key, err, variant.Caches.L2.Ways, variant.Changed())
		}
	}
}

func TestChangedListsOnlyNewValues(t *testing.T) {
	c := mustBuild(t, "hybrid", "os.tick=2ms seed=1 CORE.width=2")
	if got := c.Changed(); !slices.Equal(got, []string{"os.tick", "core.width"}) {
		t.Errorf("got %q", got)
	}
}

func TestUnknownKeysNameTheNearest(t *testing.T) {
	wantRefusals(t, "hybrid", map[string]string{
		"core.widht=2":                  `unknown key "core.widht"; did you mean "core.width"?`,
		"warmup=2":                      `did you mean "trace.warmup"?`,
		"tier.dram.size=1MiB":           `did you mean "tiers.dram.size"?`,
		"tiers.dram.sise=1MiB":          `did you mean "tiers.dram.size"?`,
		"tiers.drma.size=1MiB":          `did you mean "tiers.dram.size"?`,
		"tiers.DRAM.size=1MiB":          `did you mean "dram"?`,
		"tiers.dram=1MiB":               `is a table, not a key; did you mean "tiers.dram.size"?`,
		"caches.llc=1MiB":               `did you mean "caches.llc.size"?`,
		"devices.nvm.parallelism=2":     `did you mean "devices.nvme.parallelism"?`,
		"devices.nvme.paralelism=2":     `did you mean "devices.nvme.parallelism"?`,
		"tiers.pcm.device=pcm-lee":      `did you mean "pcm-lee09"?`,
		"preset=paging":                 "--preset",
		"=1":                            `unknown key ""`,
		"tiers.\x1b[2J.size=1MiB":       "cannot name a tier",
		"devices.\x1b[2J.like=nvme":     "cannot name a device",
		"tiers.dram.device=\x1b[2J":     "unknown device",
		"policy=\xff":                   "not UTF-8",
		strings.Repeat("k", 300) + "=1": "longer than 256",
	})
}

func TestKeysWithNoEffectAreRefused(t *testing.T) {
	wantRefusals(t, "paging", map[string]string{
		"caches.llc.size=4MiB":       "caches.llc.size: has no effect: caches.enabled is false",
		"os.shootdown=1us":           "tlb.enabled is false",
		"os.migration=1us":           "only one tier",
		"tiers.dram.channels=2":      "flat-dram is of kind flat",
		"devices.nvme.parallelism=2": "nothing uses device nvme",
		"devices.hdd.timing.cl=2":    "hdd is of kind disk",
		"devices.mine.like=hdd":      "nothing uses device mine",
	})
	wantRefusals(t, "hybrid", map[string]string{
		"tiers.dram.pause_writes_every=10ns":                    "for devices of kind nvm",
		"tiers.dram.scheduler=fcfs tiers.dram.starvation_cap=4": "scheduler is fcfs",
		"tlb.second.entries=0 tlb.second.ways=4":                "tlb.second.entries is 0",
		"trace.timestamps=false trace.clock=1GHz":               "trace.timestamps is false",
		"devices.nvme.parallelism=2 swap.device=hdd":            "nothing uses device nvme",
	})
	wantRefusals(t, "ddr4-2400", map[string]string{
		"policy=lru": "os.enabled is false", "swap.device=hdd": "os.enabled is false", "core.width=1": "core.enabled is false",
	})
}

func TestAKeyMayComeBeforeTheSwitchThatGivesItEffect(t *testing.T) {
	if c := mustBuild(t, "paging", "caches.llc.size=4MiB caches.enabled=true"); c.Caches.LLC.Size != 4<<20 {
		t.Errorf("got %v", c.Caches.LLC.Size)
	}
}

func TestContradictionsAreRefused(t *testing.T) {
	wantRefusals(t, "hybrid", map[string]string{
		"core.width=17":                                       "core.width: 17 is out of range (1 to 16)",
		"core.enabled=false":                                  "caches.enabled, os.enabled, tlb.enabled must be false too",
		"os.enabled=false":                                    "tlb.enabled must be false too",
		"caches.l2.ways=3":                                    "caches.l2.ways: the number of sets",
		"tlb.data.entries=48":                                 "tlb.data.entries: the number of sets",
		"tlb.data.entries=0":                                  "0 is out of range (1 to 1048576)",
		"os.page_sizes=12KiB":                                 "not a power of two",
		"os.page_sizes=":                                      "the list is empty",
		"tiers.dram.size=6KiB":                                "not a whole number of 4KiB pages",
		"tiers.dram.size=65TiB":                               "more than a tier can hold",
		"tiers.dram.size=1e19pages":                           "more than a tier can hold",
		"tiers.dram.device=hdd":                               "hdd is of kind disk, not memory",
		"swap.device=flat-pcm":                                "not a disk",
		"tiers.dram.channels=3":                               "tiers.dram.channels: 3 is not a power of two",
		"tiers.dram.mapping=bank-row":                         "tiers.dram.mapping",
		"tiers.dram.shares_bus_with=pcm":                      "does not come before",
		"tiers.pcm.shares_bus_with=dram tiers.pcm.channels=2": "need as many channels",
	})
	wantRefusals(t, "ddr4-2400", map[string]string{"tiers.dram.size=20%": "addresses are physical"})
}

func TestValidateJudgesWhatGoCodeStored(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"1 to 16 tiers":         func(c *Config) { *c = Config{} },
		"caches.l1d.ways":       func(c *Config) { c.Caches.L1D.Ways = 0 },
		"os.page_sizes":         func(c *Config) { c.OS.PageSizes = nil },
		"os.tick":               func(c *Config) { c.OS.Tick.References = 5 },
		"tiers.dram.size":       func(c *Config) { c.Tiers[0].Size.Pages = 5 },
		"tiers.pcm.size":        func(c *Config) { c.Tiers[1].Size.Percent = -5 },
		"named twice":           func(c *Config) { c.Tiers[1].Name = "dram" },
		"unknown device":        func(c *Config) { c.Devices = nil },
		"devices.nvme.kind":     func(c *Config) { c.Devices["nvme"].Kind = "tape" },
		"tiers.dram.read_queue": func(c *Config) { c.Tiers[0].ReadQueue = 0 },
	} {
		c := must(Preset("hybrid"))
		spoil(&c)
		wantBadInput(t, want, c.Validate(), want)
	}
}

func TestTiersCanBeAddedReorderedAndDropped(t *testing.T) {
	const far = "tiers.far.size=1GiB tiers.far.device=cxl-ddr4"
	for assignments, want := range map[string][]string{
		far:                              {"dram", "pcm", "far"},
		far + " tier_order=dram,far,pcm": {"dram", "far", "pcm"},
		"tier_order=far,pcm " + far:      {"far", "pcm"},
		"tier_order=pcm":                 {"pcm"},
	} {
		if got := mustBuild(t, "hybrid", assignments).tierNames(); !slices.Equal(got, want) {
			t.Errorf("%s gives %q", assignments, got)
		}
	}
	wantRefusals(t, "hybrid", map[string]string{
		"tiers.far.size=1GiB":  `the new tier "far" needs tiers.far.device`,
		"tier_order=dram,pmc":  `did you mean "pcm"?`,
		"tier_order=dram,dram": "named twice",
		"tier_order=":          "1 to 16 tiers, not 0",
	})
}

func TestOwnDeviceCopiesAnother(t *testing.T) {
	c := mustBuild(t, "hybrid", "devices.slow.like=ddr4-2400 devices.slow.timing.cl=30 tiers.pcm.device=slow")
	slow, original := *c.Devices["slow"], *c.Devices["ddr4-2400"]
	if slow.Timing.CL != 30 || original.Timing.CL != 17 || slow.Supply != original.Supply {
		t.Errorf("the copy is %+v, the original %+v", slow, original)
	}
	wantRefusals(t, "hybrid", map[string]string{
		"devices.x.like=ddr4-240":                          `did you mean "ddr4-2400"?`,
		"devices.x.like=x":                                 "in a circle",
		"devices.nvme.parallelism=2 devices.nvme.like=hdd": "it would undo devices.nvme.parallelism",
		"devices.x.kind=disk swap.device=x":                "also needs read_latency, write_latency, read_energy, write_energy, parallelism",
	})
}

func TestImpossibleDevicesAreRefused(t *testing.T) {
	const dram, pcm = "devices.ddr4-2400.", "devices.pcm-lee09-through."
	wantRefusals(t, "hybrid", map[string]string{
		dram + "supply.idd0=10mA":     "negative activate energy",
		dram + "supply.idd4r=10mA":    "negative read energy",
		dram + "timing.refi=400":      "leaves no time for requests",
		dram + "timing.ccd_l=1":       "below timing.ccd_s",
		dram + "timing.cl=0":          "out of range",
		dram + "ranks=3":              dram + "ranks: 3 is not a power of two",
		pcm + "row_buffer_size=4KiB":  "larger than a row",
		pcm + "endurance=0.5":         "less than one write",
		pcm + "cells.array_write=-1J": "zero or more",
	})
}

func TestEveryLibraryDeviceFitsAndNamesItsSource(t *testing.T) {
	for _, device := range Library() {
		key := "tiers.pcm.device="
		if device.Kind == "disk" {
			key = "swap.device="
		}
		mustBuild(t, "hybrid", key+device.Name)
		if device.Description == "" || device.Source == "" || device.Evidence == "" {
			t.Errorf("%s lacks a description, a source or evidence", device.Name)
		}
	}
}
