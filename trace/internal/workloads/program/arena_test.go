package program

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

func TestArenaGivesTheLowestPlaceThatFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a arena
		var live []extent
		isFree := func(e extent) bool {
			for _, other := range live {
				if e.start < other.end && other.start < e.end {
					return false
				}
			}
			return true
		}
		for range 100 {
			if len(live) > 0 && rapid.Bool().Draw(t, "free") {
				i := rapid.IntRange(0, len(live)-1).Draw(t, "which")
				a.give(live[i])
				live = append(live[:i], live[i+1:]...)
				continue
			}
			want := extent{0, units.Bytes(rapid.IntRange(1, 5).Draw(t, "size"))}
			for !isFree(want) {
				want = extent{want.start + 1, want.end + 1}
			}
			if got, _ := a.take(want.end - want.start); got != want.start {
				t.Fatalf("got %d, want %v among %v", got, want, live)
			}
			live = append(live, want)
		}
	})
}
