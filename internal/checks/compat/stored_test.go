package compat

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

// storedDir has files as a user of the first release kept them. They are written once, and never again.
const storedDir = "testdata/stored"

// storedPlan has every key of a plan, and every kind of axis.
const storedPlan = `preset = "page-cache"
config = "smaller.toml"
traces = ["app.hmt", ["app.hmt", "app.spc"]]
workloads = ["zipf:pages=40,refs=300"]
policies = ["predict-migrate"]
seeds = [7]

[set]
epochs = 2

[vary]
"tiers.dram.size + tiers.pcm.size" = [["4pages", "12pages"]]
"policy.alpha" = [0.25]
"workload.writes" = [0.1, 0.9]
`

const smallTiers = " --set tiers.dram.size=10% --set tiers.pcm.size=40%"

// storedRuns leave few parts of a result null in all of them.
var storedRuns = map[string]string{
	"services": "--workload loop:pages=40,refs=300 --set caches.classify_misses=true --set tlb.classify_misses=true " +
		"--set os.buffering.low=1 --set os.buffering.high=2 --set os.prefetch.kind=next --set tiers.pcm.endurance_variation=0.1" + smallTiers,
	"dram-cache": "--workload zipf:pages=40,refs=300 --set dram_cache.enabled=true",
	"superpages": "--workload scan:pages=64,refs=300 --preset superpage --policy amsqm",
}

// store writes the files into the working directory.
func store(t *testing.T) {
	put := func(path string, content []byte) {
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, content, 0o666))
	}
	for _, preset := range config.Presets() {
		put("configs/"+preset.Name+".toml", hmsim(t, "config", "--preset", preset.Name))
	}
	for name, flags := range storedRuns {
		put("unplanned/runs/"+name+".json", hmsim(t, strings.Fields("run --json "+flags)...))
	}
	put("app.spc", blockTrace())
	put("smaller.toml", []byte("[trace]\nlimit = 150\n"))
	put("plan.toml", []byte(storedPlan))
	hmsim(t, "trace", "convert", "app.spc", "--out", "app.hmt")
	put("app.json", hmsim(t, "trace", "info", "app.hmt", "--json"))
	hmsim(t, "sweep", "plan.toml", "--out", "sweep")
	hmsim(t, "report", "sweep")
	must(t, errors.Join(os.Remove("sweep/report.html"), os.Remove("sweep/.lock"), os.Remove("sweep/.builds.json")))
}

// enterStored makes a copy of the stored files the working directory.
func enterStored(t *testing.T) {
	kept, err := filepath.Abs(storedDir)
	must(t, err)
	t.Chdir(t.TempDir())
	_, err = os.Stat(kept)
	switch {
	case errors.Is(err, fs.ErrNotExist) && *promising:
		store(t)
		must(t, os.CopyFS(kept, os.DirFS(".")))
	case err != nil:
		t.Fatalf("%v; make promise writes it", err)
	default:
		must(t, os.CopyFS(".", os.DirFS(kept)))
	}
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}

func filesLike(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no file is like %s: %v", pattern, err)
	}
	return paths
}

// valuesIn has a fact for each value of a JSON text.
func valuesIn(t *testing.T, text []byte) (found facts) {
	t.Helper()
	walk(t, "$", text, strconv.Itoa, func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			found.add("%s is an object", path)
		case []any:
			found.add("%s has %d items", path, len(value))
		default:
			found.add("%s = %#v", path, value)
		}
	})
	return found
}

func cellsIn(t *testing.T, path string) (found facts) {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(contentOf(t, path))).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		for i, cell := range row {
			found.add("%s of %s = %s", rows[0][i], row[0], cell)
		}
	}
	return found
}

// settingsIn has the lines of a printed config, without comments and under the names of their tables.
func settingsIn(toml []byte) (found facts) {
	table := ""
	for line := range strings.Lines(string(toml)) {
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "[") {
			table = line
		} else if line != "" {
			found.add("%s %s", table, line)
		}
	}
	return found
}

func keepsAll(t *testing.T, path string, stored, now facts) {
	t.Helper()
	if lost := stored.without(now); len(lost) > 0 || len(stored) == 0 {
		t.Errorf("of %d values in %s, these are lost or changed:%s", len(stored), path, lost.indented())
	}
}

// reread takes a JSON text through a type.
func reread[T any](t *testing.T, text []byte) facts {
	t.Helper()
	var value T
	must(t, json.Unmarshal(text, &value))
	again, err := json.Marshal(value)
	must(t, err)
	return valuesIn(t, again)
}

func TestStoredFilesOpenWhole(t *testing.T) {
	enterStored(t)
	t.Run("configs", func(t *testing.T) {
		for _, path := range filesLike(t, "configs/*.toml") {
			keepsAll(t, path, settingsIn(contentOf(t, path)), settingsIn(hmsim(t, "config", "--config", path)))
			hmsim(t, "run", "--config", path, "--workload", "zipf:pages=200,refs=500")
		}
	})
	t.Run("trace", func(t *testing.T) {
		keepsAll(t, "app.hmt", valuesIn(t, contentOf(t, "app.json")), valuesIn(t, hmsim(t, "trace", "info", "app.hmt", "--json")))
		replay := func(path string) string { return digest(t, hmsim(t, "run", path, "--preset", "page-cache", "--json")) }
		if replay("app.hmt") != replay("app.spc") {
			t.Error("app.hmt no longer replays as the text from which it was made")
		}
	})
	t.Run("results", func(t *testing.T) {
		for _, path := range filesLike(t, "*/runs/*.json") {
			keepsAll(t, path, valuesIn(t, contentOf(t, path)), reread[experiments.Result](t, contentOf(t, path)))
		}
		manifest := contentOf(t, "sweep/sweep.json")
		keepsAll(t, "sweep.json", valuesIn(t, manifest), reread[sweep.Manifest](t, manifest))
	})
	t.Run("reports", func(t *testing.T) {
		stored := cellsIn(t, "sweep/results.csv")
		must(t, os.Remove("sweep/results.csv"))
		for _, dir := range []string{"sweep", "unplanned"} {
			hmsim(t, "report", dir)
			if rows, runs := bytes.Count(contentOf(t, dir+"/results.csv"), []byte("\n"))-1, len(filesLike(t, dir+"/runs/*.json")); rows != runs {
				t.Errorf("the report of %s has %d of its %d runs", dir, rows, runs)
			}
		}
		keepsAll(t, "results.csv", stored, cellsIn(t, "sweep/results.csv"))
	})
	t.Run("plan", func(t *testing.T) {
		// Ids change with the model, but the plan must mean the same runs.
		points := func() facts {
			m, err := sweep.Load("sweep")
			must(t, err)
			for i := range m.Runs {
				m.Runs[i].ID = ""
			}
			text, err := json.Marshal(m.Runs)
			must(t, err)
			return valuesIn(t, text)
		}
		stored := points()
		hmsim(t, "sweep", "plan.toml", "--out", "sweep")
		keepsAll(t, "plan.toml", stored, points())
	})
}

// This is what ModelVersion is for: a stored run is either done again, or is what today's model would give.
func TestAResumedSweepHasOneModel(t *testing.T) {
	enterStored(t)
	for _, dir := range []string{"sweep", "fresh"} {
		hmsim(t, "sweep", "plan.toml", "--out", dir)
	}
	for _, path := range filesLike(t, "fresh/runs/*.json") {
		if resumed := "sweep/runs/" + filepath.Base(path); digest(t, contentOf(t, resumed)) != digest(t, contentOf(t, path)) {
			t.Errorf("%s was kept, though the run now gives other figures. %s", resumed, raiseModelVersion)
		}
	}
}

func TestALostFieldIsNoticed(t *testing.T) {
	stored := []byte(`{"kept": [1, 2], "retired": null}`)
	type reader struct {
		Kept []int `json:"kept"`
	}
	if lost := valuesIn(t, stored).without(reread[reader](t, stored)); len(lost) != 1 || !strings.HasPrefix(lost[0], "$.retired") {
		t.Errorf("lost %q, want the field retired", lost)
	}
}
