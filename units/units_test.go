package units

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

type quantity[T any] interface {
	*T
	encoding.TextUnmarshaler
}

func reads[T comparable, P quantity[T]](t *testing.T, text string, want T) {
	t.Helper()
	var got T
	if err := P(&got).UnmarshalText([]byte(text)); err != nil || got != want {
		t.Errorf("%q reads as %v, %v; want %v", text, got, err, want)
	}
}

func TestQuantitiesRead(t *testing.T) {
	reads(t, "64MiB", Bytes(67108864))
	reads(t, " 1.5 kib ", Bytes(1536))
	reads(t, "1_024B", Bytes(1024))
	reads(t, "2TiB", Bytes(2199023255552))
	reads(t, "0", Bytes(0))
	reads(t, "18446744073709551615B", Bytes(math.MaxUint64))
	reads(t, "1.5us", Time(1_500_000))
	reads(t, "1.5µs", Time(1_500_000))
	reads(t, ".83ns", Time(830))
	reads(t, "1e-3s", Time(1_000_000_000))
	reads(t, "3.2GHz", Frequency(3_200_000_000))
	reads(t, "0.1nJ/bit", EnergyPerBit(100))
	reads(t, "1.3W/GiB", PowerDensity(1300))
	reads(t, "0.048A", Current(48))
	reads(t, "1.1V", Voltage(1100))
}

func TestBadQuantitiesAreRefused(t *testing.T) {
	for _, c := range []struct {
		into       encoding.TextUnmarshaler
		text, want string
	}{
		{new(Bytes), "64", "one of B, KiB, MiB, GiB, TiB"},
		{new(Bytes), "8GB", "is not a size"},
		{new(Bytes), "-1KiB", "zero or more"},
		{new(Bytes), "", "is not a size"},
		{new(Bytes), "1,5KiB", "is not a size"},
		{new(Bytes), "0x10B", "is not a size"},
		{new(Bytes), "0.5B", "not a whole number of B"},
		{new(Bytes), "16777216TiB", "too large"},
		{new(Time), "0.1ps", "not a whole number of ps"},
		{new(Time), "1e999s", "is not a time"},
		{new(Time), "5MHz", "is not a time"},
		{new(Current), "NaNmA", "is not a current"},
		{new(Voltage), strings.Repeat("9", 400) + "V", "too large"},
	} {
		if err := c.into.UnmarshalText([]byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v; want %q", c.text, err, c.want)
		}
	}
}

func TestQuantitiesPrintInTheLargestExactUnit(t *testing.T) {
	for want, value := range map[string]fmt.Stringer{
		"0B": Bytes(0), "1536B": Bytes(1536), "2MiB": 2048 * KiB, "1500ns": 1500 * Nanosecond,
		"1s": Second, "3200MHz": 3200 * MHz, "2.47pJ/bit": EnergyPerBit(2.47), "1200mV": Voltage(1200),
	} {
		if got := value.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestQuantitiesReadBack(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		whole, x := rapid.Uint64().Draw(r, "whole"), rapid.Float64Range(0, 1e12).Draw(r, "x")
		reads(t, Bytes(whole).String(), Bytes(whole))
		reads(t, Time(whole).String(), Time(whole))
		reads(t, Frequency(whole).String(), Frequency(whole))
		reads(t, EnergyPerBit(x).String(), EnergyPerBit(x))
		reads(t, PowerDensity(x).String(), PowerDensity(x))
		reads(t, Current(x).String(), Current(x))
		reads(t, Voltage(x).String(), Voltage(x))
	})
}

func TestQuantitiesAreTextInJSON(t *testing.T) {
	type all struct {
		B Bytes
		T Time
		F Frequency
		E EnergyPerBit
		P PowerDensity
		C Current
		V Voltage
	}
	const want = `{"B":"4KiB","T":"3us","F":"2GHz","E":"1.5pJ/bit","P":"2mW/GiB","C":"3mA","V":"4mV"}`
	var back all
	values := all{4 * KiB, 3 * Microsecond, 2 * GHz, 1.5, 2, 3, 4}
	text, err := json.Marshal(values)
	if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil || string(text) != want || back != values {
		t.Errorf("got %s, which reads back as %v, %v", text, back, err)
	}
}

func TestPowersOfTwo(t *testing.T) {
	if Bytes(0).IsPowerOfTwo() || (12 * KiB).IsPowerOfTwo() || !Bytes(1).IsPowerOfTwo() || (2*MiB).Shift() != 21 {
		t.Error("0 and 12 KiB are no powers of two, 1 is one, and 2 MiB is 2^21")
	}
}

func TestTimeStopsAtItsEnd(t *testing.T) {
	for _, c := range []struct{ from, span, want Time }{
		{2, 3, 5}, {EndOfTime - 2, 1, EndOfTime - 1}, {EndOfTime - 1, 2, EndOfTime}, {EndOfTime - 1, math.MaxUint64, EndOfTime},
	} {
		if got := c.from.Add(c.span); got != c.want {
			t.Errorf("%d + %d = %d, want %d", c.from, c.span, got, c.want)
		}
	}
	if got := NewClock(MHz).Time(math.MaxInt64); got != EndOfTime {
		t.Errorf("the last cycle begins at %v", got)
	}
}

func TestClockDoesNotDrift(t *testing.T) {
	clock := NewClock(3200 * MHz) // 312.5 ps
	for cycle, want := range map[Cycles]Time{0: 0, 1: 312, 2: 625, 3_200_000_000: Second} {
		if got := clock.Time(cycle); got != want {
			t.Errorf("cycle %d begins at %v, want %v", cycle, got, want)
		}
	}
	for moment, want := range map[Time]Cycles{0: 0, 1: 1, 312: 1, 313: 2, 625: 2, 626: 3} {
		if got := clock.Cycle(moment); got != want {
			t.Errorf("the first cycle from %v is %d, want %d", moment, got, want)
		}
	}
	if got := clock.Nanoseconds(3); got != 0.9375 {
		t.Errorf("3 cycles last %v ns", got)
	}
}

func TestCycleIsTheFirstNotBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		clock := NewClock(Frequency(rapid.Uint64Range(1e6, 1e11).Draw(t, "rate")))
		moment := Time(rapid.Uint64Range(1, uint64(EndOfTime)).Draw(t, "moment"))
		if n := clock.Cycle(moment); clock.Time(n) < moment || clock.Time(n-1) >= moment {
			t.Fatalf("cycle %d begins at %d and the one before at %d", n, clock.Time(n), clock.Time(n-1))
		}
	})
}

func TestEnergyIsInNanojoules(t *testing.T) {
	for what, c := range map[string]struct{ got, want Energy }{
		"512 bits at 2 pJ":             {EnergyPerBit(2).For(512), 1.024},
		"1 W/GiB, 512 MiB, for 100 ns": {PowerDensity(1000).For(512*MiB, 100), 50},
		"50 mA at 1.2 V for 10 ns":     {Voltage(1200).For(50, 10), 0.6},
	} {
		if c.got != c.want {
			t.Errorf("%s: %v nJ, want %v", what, c.got, c.want)
		}
	}
}
