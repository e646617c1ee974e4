package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

func TestShortCutsAgreeWithTheirFormats(t *testing.T) {
	const number = `([1-9][0-9]{0,8}|[0-9]{1,21})`
	lines := map[*format]string{
		&pagesFormat:        number,
		&dramsim3Format:     `0x[0-9a-fA-F]{1,17} (READ|WRITE) ` + number,
		&ramulatorCPUFormat: number + `( ` + number + `){1,2}`,
	}
	for _, f := range formats {
		if f.plain == nil {
			continue
		}
		plain, line := f.plain, rapid.StringMatching(lines[f])
		damaged := rapid.Custom(func(rt *rapid.T) string {
			s := line.Draw(rt, "line")
			from := rapid.IntRange(0, len(s)).Draw(rt, "from")
			to := rapid.IntRange(from, min(from+3, len(s))).Draw(rt, "to")
			return s[:from] + rapid.SampledFrom([]string{"", " ", "\r", "\n", "0", "x", "/", ":", "#", ",", "\xb1", "\xff"}).Draw(rt, "damage") + s[to:]
		})
		t.Run(f.Name, rapid.MakeCheck(func(rt *rapid.T) {
			// The last lines of a block never take the short cut.
			content := strings.Join(rapid.SliceOfN(rapid.OneOf(line, damaged), 1, 40).Draw(rt, "lines"), "\n") + strings.Repeat("\n", len(window{}))
			options := Options{
				Format: f.Name, SkipBadLines: rapid.IntRange(0, 3).Draw(rt, "skip") > 0,
				PageSize: 64 << rapid.IntRange(0, 15).Draw(rt, "page"), Clock: rapid.SampledFrom([]units.Frequency{1, 1200 * units.MHz, maxClock}).Draw(rt, "clock"),
				Capacity: rapid.SampledFrom([]units.Bytes{0, 0, 1 << 60}).Draw(rt, "capacity"),
			}
			batch := rapid.IntRange(1, 5).Draw(rt, "batch")
			read := func(with plainReader) (refs []Ref, end string) {
				f.plain = with
				defer func() { f.plain = plain }()
				_, err := each(text(content), options, batch, func(r Ref) { refs = append(refs, r) })
				return refs, fmt.Sprint(err)
			}
			got, gotEnd := read(plain)
			if want, wantEnd := read(nil); !slices.Equal(got, want) || gotEnd != wantEnd {
				rt.Fatalf("got %+v, %s\nwant %+v, %s", got, gotEnd, want, wantEnd)
			}
		}))

		p := newParser(f, Options{PageSize: 4 * units.KiB, Clock: units.GHz})
		if run := plain(&p, []byte(strings.Repeat(f.example+"\n", 100)), make([]Ref, 10)); run.lines < 9 {
			t.Errorf("the short cut of %s takes only %d usual lines", f.Name, run.lines)
		}
	}
}
