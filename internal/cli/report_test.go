package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/lab/sweep"
)

func fileHas(t *testing.T, path string, wants ...string) {
	t.Helper()
	text := readFile(t, path)
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", path, want)
		}
	}
}

// The fixture stands for results that users keep. Never make it anew.
func TestReportOpensSchema1(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/schema1")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	succeed(t, "", "report .")
	fileHas(t, "report.html", "1 finished, 0 failed", "Page faults in each epoch", "Wear of pcm", "Distribution of the read latency")
	fileHas(t, "results.csv", "\nkept,")

	early := decode[map[string]json.RawMessage](t, readFile(t, "runs/kept.json"))
	delete(early, "epochs")
	early["tiers"] = json.RawMessage(`[{"name": "pcm", "wear": {"distribution": {}}}]`)
	text, err := json.Marshal(early)
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, "runs/kept.json", string(text))
	writeFile(t, "runs/cut.json", `{"schema": 1,`)
	succeed(t, "", "report .")
	fileHas(t, "report.html", "1 finished, 1 failed", "no time series")
}

// sweepWithGaps leaves the directory out with six finished runs, a failed one and a missing one.
func sweepWithGaps(t *testing.T) {
	t.Helper()
	writeFile(t, "gaps.toml", "traces = ['app.trace.gz']\npolicies = ['lru', 'fifo']\nseeds = [1, 2]\n"+
		"[set]\n'trace.limit' = 300\n[vary]\n'tiers.dram.size' = ['8pages', '16pages']\n")
	if status, _, stderr := hmsim(t, "", "sweep gaps.toml --out out"); status != statusDone {
		t.Fatal(stderr)
	}
	manifest, err := sweep.Load("out")
	if err != nil {
		t.Fatal(err)
	}
	for _, run := range manifest.Runs[6:] {
		if err := os.Remove(sweep.RunPath("out", run.ID)); err != nil {
			t.Fatal(err)
		}
	}
	writeFile(t, sweep.FailurePath("out", manifest.Runs[7].ID), `{"error": "out of <frames>"}`)
}

func TestReportShowsFailedAndMissingRuns(t *testing.T) {
	inScratchDir(t)
	sweepWithGaps(t)
	succeed(t, "", "report out")
	fileHas(t, "out/report.html", "6 finished, 1 failed, 1 missing", "out of &lt;frames&gt;", "<td>missing</td>", "Time against tiers.dram.size")
	if lines := strings.Count(readFile(t, "out/results.csv"), "\n"); lines != 7 {
		t.Errorf("results.csv has %d lines, want a header and six runs", lines)
	}
	if err := os.Remove("out/sweep.json"); err != nil {
		t.Fatal(err)
	}
	succeed(t, "", "report out")
	fileHas(t, "out/report.html", "6 finished, 0 failed", "Time against tiers.dram.size")

	writeFile(t, "out/results.csv", belady)
	if status, _, stderr := hmsim(t, "", "report out"); status != statusBadInput || !strings.HasPrefix(stderr, "hmsim: "+filepath.Join("out", "results.csv")) {
		t.Errorf("status %d, %s", status, stderr)
	}
	fileHas(t, "out/results.csv", belady)
}

func TestAPageReplacesOnlyAPage(t *testing.T) {
	inScratchDir(t)
	succeed(t, "", "run --refs A,B* --html page.html")
	succeed(t, "", "compare --refs A,B* --policy lru --policy fifo --json --html page.html")
	for _, line := range []string{
		"run belady --html ./belady", "compare --html belady", "run belady --html --json", "run belady --html no/page.html",
		"run bad.trace --html page.html", "run belady --html new --wear-csv new", "report .", "report",
	} {
		if status, _, stderr := hmsim(t, "", line); status != statusBadInput {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
	fileHas(t, "belady", belady)
	fileHas(t, "page.html", "hmsim compare --refs &#39;A,B*&#39; --policy lru --policy fifo --json --html page.html")
}
