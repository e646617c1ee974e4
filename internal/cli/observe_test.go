package cli

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

const oneRead = "0x0 READ 0\n"

func TestCheckLogJudgesWhatRunWrote(t *testing.T) {
	inScratchDir(t)
	// The second log replaces the first, and a run that cannot start spares it.
	succeed(t, "", "run app.trace.gz --command-log log")
	succeed(t, oneRead, "run - --preset ddr4-2400 --command-log log")
	hmsim(t, "", "run absent --command-log log")
	wantPhrases(t, succeed(t, "", "check-log log"), "commands: 2, violations: 0")

	// The activate is at cycle 1, and tRCD is 17.
	log := readFile(t, "log")
	status, stdout, stderr := hmsim(t, strings.Replace(log, "\n18 0 0 read", "\n15 0 0 read", 1), "check-log -")
	if status != statusFailed {
		t.Errorf("a violation gives status %d", status)
	}
	wantPhrases(t, stdout+stderr, "line 37: rcd: read is 3 cycles short, counting from line 36", "violations: 1")

	cut, _, _ := strings.Cut(log, "end")
	for line, want := range map[string]string{
		"check-log -": "cut short", "check-log belady": "not a command log", "check-log absent": "no such file",
		"check-log .": "directory", "check-log": "one file",
	} {
		wantRefusal(t, cut, line, statusBadInput, want)
	}
}

func TestRecordsOverwriteNoOtherFile(t *testing.T) {
	inScratchDir(t)
	if err := os.Symlink("empty", "link"); err != nil {
		t.Fatal(err)
	}
	before := readFile(t, "app.trace.gz") + readFile(t, "my.toml")
	for line, want := range map[string]string{
		"run app.trace.gz --command-log ./app.trace.gz":       "already uses",
		"run --config my.toml --command-log my.toml":          "already uses",
		"run empty --command-log link":                        "already uses",
		"run --command-log app.trace.gz":                      "only an earlier command log",
		"run app.trace.gz --command-log new --daisen new":     "already uses",
		"run app.trace.gz --command-log ./new --daisen new":   "only an earlier command log",
		"run app.trace.gz --daisen app.trace.gz":              "never replaces",
		"run app.trace.gz --command-log no/log":               "no such file",
		"run app.trace.gz --command-log --json":               "needs the name of a file",
		"run app.trace.gz --wear-csv ./app.trace.gz":          "already uses",
		"run --config my.toml --wear-csv my.toml":             "already uses",
		"run empty --wear-csv link":                           "already uses",
		"run --wear-csv app.trace.gz":                         "only an earlier export of wear",
		"run app.trace.gz --wear-csv new --command-log new":   "already uses",
		"run app.trace.gz --wear-csv ./log --command-log log": "only an earlier export of wear",
		"run app.trace.gz --wear-csv no/wear.csv":             "no such file",
		"run app.trace.gz --wear-csv .":                       "not a regular file",
		"run app.trace.gz --wear-csv --json":                  "needs the name of a file",
		"run app.trace.gz --daisen=":                          "needs the name of a file",
	} {
		wantRefusal(t, "", line, statusBadInput, want)
	}
	if readFile(t, "app.trace.gz")+readFile(t, "my.toml")+readFile(t, "empty") != before {
		t.Error("a file has changed")
	}
}

func TestTheMonitorOnlySaysWhereItIs(t *testing.T) {
	inScratchDir(t)
	before, _ := os.ReadDir(".")
	status, stdout, stderr := hmsim(t, "", "run app.trace.gz --json --monitor")
	if status != statusDone || !regexp.MustCompile(`^hmsim: .* http://127\.0\.0\.1:\d+ .*\n$`).MatchString(stderr) {
		t.Errorf("status %d, %s", status, stderr)
	}
	if after, _ := os.ReadDir("."); len(after) != len(before) || stdout != succeed(t, "", "run app.trace.gz --json") {
		t.Errorf("it changed the result, or left a file among %v", after)
	}
}
