package config

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/hmsim/hmsim/units"
)

func TestSizesResolve(t *testing.T) {
	const page = 4096
	for _, c := range []struct {
		text, printed string
		footprint     uint64
		want          units.Bytes
	}{
		{"65536KiB", "64MiB", 9, 64 << 20},
		{"2_000 Pages", "2000pages", 9, 2000 * page},
		{"1page", "1pages", 9, page},
		{"20%", "20%", 1000, 200 * page},
		{"7%", "7%", 100, 7 * page},
		{"12.5 %", "12.5%", 9, 2 * page},
		{"1%", "1%", 0, page},
		{"250%", "250%", 10, 25 * page},
		{"10000%", "10000%", math.MaxUint64, math.MaxUint64 - page + 1},
	} {
		var size Size
		if err := size.UnmarshalText([]byte(c.text)); err != nil {
			t.Fatal(err)
		}
		if got := size.Resolve(page, c.footprint); got != c.want || size.String() != c.printed {
			t.Errorf("%s of %d pages prints as %v and is %v; want %s and %v", c.text, c.footprint, size, got, c.printed, c.want)
		}
	}
}

func TestSizesIntervalsAndRangesAreTextInJSON(t *testing.T) {
	text, err := json.Marshal([]any{Size{Percent: 20}, Interval{References: 100}, AddressRange{0x1000, 0x1fff}})
	if want := `["20%","100refs","0x1000-0x1fff"]`; err != nil || string(text) != want {
		t.Errorf("got %s, %v; want %s", text, err, want)
	}
}

func TestBadSizesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"64": "not a size", "8GB": "GiB", "100refs": "not a size", "-5%": "not a size", "0": "above zero", "0%": "above zero",
		"1.5pages": "not a whole number", "1e20pages": "too large", "10001%": "more than 10000%",
	} {
		wantBadInput(t, text, new(Size).UnmarshalText([]byte(text)), want)
	}
}

func TestIntervals(t *testing.T) {
	for text, want := range map[string]Interval{"1500us": {Time: 1_500_000_000}, "100refs": {References: 100}} {
		var got Interval
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want || got.String() != text {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"100": "not a period", "5%": "not a period", "0refs": "above zero", "0ms": "above zero", "0.5refs": "not a whole number",
	} {
		wantBadInput(t, text, new(Interval).UnmarshalText([]byte(text)), want)
	}
}
