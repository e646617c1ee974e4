package input

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
)

func TestBadInputKeepsItsMarkAndItsCause(t *testing.T) {
	err := fmt.Errorf("running: %w", Errorf("a.trace: %w", fs.ErrNotExist))
	if !errors.Is(err, ErrBad) || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%v lost its mark or its cause", err)
	}
	if errors.Is(errors.New(ErrBad.Error()), ErrBad) {
		t.Error("an unmarked error counts as bad input")
	}
}

func TestUnknown(t *testing.T) {
	for want, valid := range map[string][]string{
		`unknown policy "lur\n": there are none`:                         nil,
		`unknown policy "lur\n"; did you mean "lru"?`:                    {"lru"},
		`unknown policy "lur\n"; did you mean "lru"? (one of fifo, lru)`: {"fifo", "lru"},
		`unknown policy "lur\n"; did you mean "l"?`:                      strings.Split("abcdefghijklm", ""),
	} {
		if err := Unknown("policy", "lur\n", valid); err.Error() != want || !errors.Is(err, ErrBad) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnEmptyNameIsLikeNoOther(t *testing.T) {
	for want, valid := range map[string][]string{
		`unknown policy "": the name is empty (one of fifo, lru)`: {"fifo", "lru"},
		`unknown policy "": the name is empty`:                    strings.Split("abcdefghijklm", ""),
	} {
		if err := Unknown("policy", "", valid); err.Error() != want || !errors.Is(err, ErrBad) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"seed", "core.window", "core.width", "trace.warmup", "lru", "predict-migrate"}
	for name, want := range map[string]string{
		"core.widht": "core.width", "CORE.WINDOWS": "core.window", "warmup": "trace.warmup", "pred": "predict-migrate",
	} {
		if got := Nearest(name, candidates); got != want {
			t.Errorf("%s is nearest to %s, want %s", name, got, want)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"tiers.dram": "tiers.dram", "größe 1.trace": "größe 1.trace", `C:\a "b"`: `C:\a "b"`,
		"a\nb\tc": `a\nb\tc`, "\x1b[2J": `\x1b[2J`, "\u009b": `\u009b`, "a\u202eb": `a\u202eb`, "\xff": `\xff`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("%q prints as %s, want %s", text, got, want)
		}
	}
}
