package textformat_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/formats/textformat"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

func TestShortCutsAgreeWithTheirFormats(t *testing.T) {
	const number = `([1-9][0-9]{0,8}|[0-9]{1,21}|[1-9][0-9]{11,16})`
	lines := map[string]string{
		"arc":           number + ` [0-9] ` + number + ` ` + number,
		"pages":         number,
		"dramsim3":      `0x[0-9a-fA-F]{1,17} (READ|WRITE) ` + number,
		"ramulator-cpu": number + `( ` + number + `){1,2}`,
	}
	for _, f := range textformat.All {
		if !f.HasShortCut() {
			continue
		}
		line := rapid.StringMatching(lines[f.Name])
		damaged := rapid.Custom(func(rt *rapid.T) string {
			s := line.Draw(rt, "line")
			from := rapid.IntRange(0, len(s)).Draw(rt, "from")
			to := rapid.IntRange(from, min(from+3, len(s))).Draw(rt, "to")
			damage := rapid.SampledFrom([]string{"", " ", "\r", "\n", "0", "x", "g", "/", ":", "#", ",", "\xb1", "\xff"}).Draw(rt, "damage")
			return s[:from] + damage + s[to:]
		})
		t.Run(f.Name, rapid.MakeCheck(func(rt *rapid.T) {
			// The last lines of a block never take the short cut.
			content := strings.Join(rapid.SliceOfN(rapid.OneOf(line, damaged), 1, 40).Draw(rt, "lines"), "\n") + strings.Repeat("\n", len(lexer.Window{}))
			options, batch := tracetest.AnyOptions(rt, f.Name), rapid.IntRange(1, 12).Draw(rt, "batch")
			got := tracetest.OutcomeOf(content, options, batch)
			f.WithoutShortCut(func() { tracetest.WantOutcome(rt, got, tracetest.OutcomeOf(content, options, batch)) })
		}))

		if taken := f.ShortCutLines(strings.Repeat(f.Example+"\n", 200), trace.Options{PageSize: 4 * units.KiB, Clock: units.GHz}); taken < 10 {
			t.Errorf("the short cut of %s takes only %d usual lines", f.Name, taken)
		}
	}
}
