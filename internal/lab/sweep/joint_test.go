package sweep_test

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

const jointPlan = `preset = "page-cache"
traces = ["belady"]
policies = ["fifo", "clock"]
[vary]
`

func TestKeysChangeTogether(t *testing.T) {
	inScratchDir(t, jointPlan+`"tiers.dram.size+tiers.pcm.size + policy.new_referenced" = [["1pages", "2pages", true], ["1pages", "3pages", false]]`)
	expect(t, 0, "sweep plan.toml --out out", "4 finished now")
	manifest, err := sweep.Load("out")
	must(t, err)
	var faults []uint64
	var last experiments.Result
	for _, run := range manifest.Runs {
		text, err := os.ReadFile(sweep.RunPath("out", run.ID))
		must(t, err)
		must(t, json.Unmarshal(text, &last))
		faults = append(faults, last.PageFaults)
	}
	if !slices.Equal(faults[:2], []uint64{9, 10}) || last.Config.Policy == "clock" {
		t.Errorf("faults %v; the last policy is %s", faults, last.Config.Policy)
	}
	if got := manifest.Runs[1].Values["tiers.dram.size + tiers.pcm.size + policy.new_referenced"]; got != "1pages + 3pages + false" {
		t.Error(manifest.Runs[1].Values)
	}
	expect(t, 0, "report out", "4 finished")
}

func TestBadJointKeys(t *testing.T) {
	for vary, want := range map[string]string{
		`"tiers.dram.size + tiers.pcm.size" = ["1pages", "2pages"]`:    "plan.toml:5: tiers.dram.size + tiers.pcm.size: each value is a list of 2",
		`"tiers.dram.size + tiers.pcm.size" = [["1pages", "2"]]`:       "plan.toml:5: tiers.pcm.size",
		`"tiers.dram.size + tiers.dram.size" = [["1pages", "2pages"]]`: "already given",
		`"tiers.dram.size + seed" = [["1pages", 2]]`:                   "seeds = [...]",
		`"tiers.dram.size +" = [["1pages", 2]]`:                        "unknown key",
	} {
		inScratchDir(t, jointPlan+vary)
		expect(t, 2, "sweep plan.toml --dry-run", want)
	}
}
