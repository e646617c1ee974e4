package validation

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/sharedtest"
)

var update = flag.Bool("update", false, "write the tables of docs/validation.md again")

func TestTheDevicesAgreeWithOtherSimulators(t *testing.T) {
	sharedtest.Path(t, "traces/spec")
	report, err := Compare(t.Context(), filepath.Join(sharedtest.Path(t, "reference/timing"), "..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	limited, failures := report.Verdict()
	for _, failure := range failures {
		t.Error(failure)
	}
	// Each DDR4 timing table limits 3 isolated, 13 load and 2 x 9 SPEC figures, and their mean.
	// Energy has 5 figures on 13 traces. PCM has 3 isolated, 6 read-only and 5 saturated traces.
	if want := 2*(3+13+18+1) + 5*13 + (3 + 6 + 5); limited != want {
		t.Errorf("%d figures have limits, want %d", limited, want)
	}

	const path, opening, closing = "../../../docs/validation.md", "<!-- comparison -->\n", "<!-- /comparison -->"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(string(page), opening)
	shown, after, found := strings.Cut(rest, closing)
	if *update && found {
		if err := os.WriteFile(path, []byte(before+opening+report.String()+closing+after), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if shown != report.String() {
		t.Error("docs/validation.md is out of date; run go test ./internal/checks/validation -update")
	}
}

func TestAFigureFailsOutsideItsLimit(t *testing.T) {
	for i, test := range []struct {
		figure Figure
		want   string
	}{
		{relative(105, 100, 0).within(5), "105 / 100: +5.0% [5]"},
		{relative(94, 100, 0).within(5), "94 / 100: -6.0% [5] FAILS"},
		{relative(94, 100, 0), "94 / 100: -6.0%"},
		{relative(108, 100, 0).within(5).orUpTo(110), "108 / 100: +8.0% [10]"},
		{relative(92, 100, 0).within(5).orUpTo(110), "92 / 100: -8.0% [10] FAILS"},
		{relative(0, 0, 0).within(3), "0 / 0: +0.0% [3]"},
		{relative(1, 0, 0).within(3), "1 / 0: +Inf% [3] FAILS"},
		{relative(math.NaN(), 22, 0).within(0), "NaN / 22: +NaN% [0] FAILS"},
		{inPoints(2, 8).within(5), "2.0 / 8.0: -6.0 [5] FAILS"},
	} {
		if got := test.figure.String(); got != test.want {
			t.Errorf("figure %d is %q, want %q", i, got, test.want)
		}
	}
}

func TestATraceWithAnotherHashIsRefused(t *testing.T) {
	_, err := dramsim3.run(t.Context(), "", record{"trace": "isolated_hit", "trace_sha256": "0000000000000000"})
	if err == nil || !strings.Contains(err.Error(), "hash") {
		t.Errorf("got %v", err)
	}
}
