package validation

import (
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/reference"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
)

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

	reference.Hold(t, "report.md", "comparison", report.String())
	reference.Hold(t, "../../../docs/reference/validation.md", "summary", summary(report))
}

var kindsOfTrace = []*regexp.Regexp{
	regexp.MustCompile(`^isolated_`), regexp.MustCompile(`_(light|medium)$`), regexp.MustCompile(`_saturated$`), regexp.MustCompile(`^spec_`),
}

// summary has the largest difference of each figure on each kind of trace, but for the parts of energy.
func summary(report Report) string {
	text := reference.Header("Comparison", "Figure", "Isolated", "10% and 50% load", "Saturated", "SPEC")
	for _, table := range report {
		title := table.Title
		for i, column := range table.Columns {
			if table.Rows[0].Figures[i].bare {
				continue
			}
			name, _, _ := strings.Cut(column, ",")
			cells := []string{title, name}
			for _, kind := range kindsOfTrace {
				var worst Figure
				for _, row := range table.Rows {
					if kind.MatchString(row.Trace) && math.Abs(row.Figures[i].Difference) >= math.Abs(worst.Difference) {
						worst = row.Figures[i]
					}
				}
				cells = append(cells, Figure{Difference: worst.Difference, unit: worst.unit, bare: true}.String())
			}
			text, title = text+reference.Row(cells...), ""
		}
	}
	return text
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
