package compat

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/lab/sweep"
	"github.com/hmsim/hmsim/policies"
)

const raiseModelVersion = "If that is meant, raise ModelVersion in internal/lab/sweep, so that a resumed sweep does not mix two models, and run make promise."

const phases = "--workload phases:pages=200,refs=4000"

// modelRuns reach the parts of the model that the runs of each policy, device and workload do not.
var modelRuns = map[string]string{
	"recorded program":  "../../../examples/traces/sort.hmt --warmup 1000 --limit 5000" + smallTiers,
	"two processes":     "app.spc app.spc --set os.quantum=20refs --set trace.timestamps=false" + smallTiers,
	"two cores":         "../../../examples/traces/sort.hmt ../../../examples/traces/sort.hmt --limit 2000 --set core.count=2" + smallTiers,
	"small caches":      phases + " --set caches.l1d.size=4KiB --set caches.l2.size=16KiB --set caches.llc.size=32KiB",
	"time stamps":       "app.spc --preset flash-swap",
	"levelling":         phases + " --preset page-cache --set tiers.pcm.wear_leveling=random-start-gap",
	"stride prefetcher": "--workload loop:pages=100,refs=1000 --preset paging --set os.prefetch.kind=stride",
}

// digest leaves out the config, which ids cover, and the wording of notes. It rounds fractions
// to nine digits, as package math may differ in the last between processors.
func digest(t *testing.T, result []byte) string {
	var values facts
	walk(t, "", result, strconv.Itoa, func(path string, value any) {
		number, isNumber := value.(json.Number)
		switch {
		case !isNumber, strings.HasPrefix(path, ".config."):
		case strings.ContainsAny(string(number), ".e"):
			fraction, err := number.Float64()
			must(t, err)
			values.add("%s %.9g", path, fraction)
		default:
			values.add("%s %s", path, number)
		}
	})
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(strings.Join(values.sorted(), "\n"))))
}

// digests has a fact for each of some short runs.
func digests(t *testing.T) (found facts) {
	blocks := filepath.Join(t.TempDir(), "app.spc")
	must(t, os.WriteFile(blocks, blockTrace(), 0o666))
	// run takes the first of some systems that fits.
	run := func(name string, systems ...string) {
		var refusals error
		for _, flags := range systems {
			args := strings.Fields("run --json " + flags)
			for i, arg := range args {
				if arg == "app.spc" {
					args[i] = blocks
				}
			}
			result, err := try(t, args...)
			if err == nil {
				found.add("%s: %s", name, digest(t, result))
				return
			}
			refusals = errors.Join(refusals, err)
		}
		t.Fatal(refusals)
	}
	for _, runs := range []map[string]string{modelRuns, storedRuns} {
		for name, flags := range runs {
			run(name, flags)
		}
	}
	for _, p := range policies.All() {
		flags := phases + " --set os.tick=100refs --policy " + p.Name
		superpages := flags + " --preset superpage --set tiers.dram.size=50%"
		if choice, _ := policies.Parse(p.Name); choice.Superpages {
			run("policy "+p.Name, superpages)
		} else {
			run("policy "+p.Name, flags+" --preset page-cache"+smallTiers, flags+" --preset paging")
		}
	}
	for _, w := range itemsIn(t, hmsim(t, "list", "workloads", "--json")) {
		run("workload "+w.Name, "--limit 2000 --preset three-level --policy lru --workload "+w.Name+":pages=100")
	}
	for _, d := range itemsIn(t, hmsim(t, "list", "devices", "--json")) {
		run("device "+d.Name, "--workload zipf:refs=2000 --preset ddr4-2400 --set tiers.dram.device="+d.Name,
			phases+" --preset paging --set swap.device="+d.Name)
	}
	return found
}

// versioned puts the model's version before each digest, and keeps the record's lines of earlier versions.
func versioned(recorded facts, version int, digests facts) facts {
	now := slices.DeleteFunc(slices.Clone(recorded), func(fact string) bool {
		var of int
		_, err := fmt.Sscanf(fact, "model %d,", &of)
		return err != nil || of >= version
	})
	for _, d := range digests {
		now.add("model %d, %s", version, d)
	}
	return now
}

// The digests come from our own output. They detect a change, and claim nothing about whether a result is correct.
func TestResultsChangeOnlyWithModelVersion(t *testing.T) {
	r := recordOf("model")
	recorded, err := r.read()
	must(t, err)
	err = r.hold(versioned(recorded, sweep.Model(), digests(t)), *promising)
	if errors.Is(err, errBroken) {
		t.Error("Results have changed.", raiseModelVersion)
	}
	must(t, err)
}

func TestChangesToResultsAreJudged(t *testing.T) {
	const result = `{"faults": 12345678901, "time_ns": 1.5, "config": {"seed": 1}, "notes": ["old"]}`
	list := func(recorded facts, version int, old, changed string) facts {
		return versioned(recorded, version, facts{digest(t, []byte(strings.Replace(result, old, changed, 1)))})
	}
	before := list(nil, 2, "", "")
	for name, c := range map[string]struct {
		after facts
		want  error
	}{
		"a count":         {list(before, 2, "901", "902"), errBroken},
		"a fraction":      {list(before, 2, "1.5", "1.500001"), errBroken},
		"a further field": {list(before, 2, "{", `{"traps": 0, `), errBroken},
		"version lowered": {list(before, 1, "", ""), errBroken},
		"version raised":  {list(before, 3, "901", "902"), errUnrecorded},
		"a note":          {list(before, 2, "old", "reworded"), nil},
		"the config":      {list(before, 2, `"seed"`, `"more": 2, "seed"`), nil},
	} {
		if err := judge(t, before, c.after); !errors.Is(err, c.want) {
			t.Errorf("%s: %v; want %v", name, err, c.want)
		}
	}
}
