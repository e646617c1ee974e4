package pagingtest

import (
	"math/rand/v2"
	"strings"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies/internal/paging"
)

// Scripts draws from the steps given, over a few pages so that they are reused.
func Scripts(steps ...string) *rapid.Generator[[]string] {
	return rapid.Custom(func(t *rapid.T) []string {
		pages := rapid.IntRange(1, 26).Draw(t, "pages")
		one := rapid.Custom(func(t *rapid.T) string {
			page := PageLetter(paging.PageID(rapid.IntRange(0, pages-1).Draw(t, "page")))
			return strings.ReplaceAll(rapid.SampledFrom(steps).Draw(t, "step"), "A", page)
		})
		return rapid.SliceOfN(one, 60, 300).Draw(t, "steps")
	})
}

var (
	// Traces draws reads and writes.
	Traces = rapid.Map(Scripts("A", "A*"), func(steps []string) []paging.Access { return ScriptTrace(strings.Join(steps, " ")) })
	// AnySteps adds ticks, reclaims and prefetches.
	AnySteps = Scripts("A", "A", "A", "A*", "A*", ".", "-", "+A", "?A")
	// FrameCounts draws the size of a tier.
	FrameCounts = rapid.IntRange(1, 9)
)

// PlayPossible plays the steps that are possible at their turn, and returns their victims.
func (m *Fake) PlayPossible(steps []string) []string {
	var victims []string
	m.Foresee(ScriptTrace(strings.Join(steps, " ")))
	for _, s := range steps {
		m.evicted = nil
		switch {
		case s == "-" && m.Residents() == 0:
		case (s[0] == '+' || s[0] == '?') && m.TierOf(LetterPage(s[1])) != paging.NoTier:
		default:
			m.take(s)
		}
		for _, page := range m.evicted {
			victims = append(victims, PageLetter(page))
		}
	}
	return victims
}

// SkewedTrace sends half its references to a set that fits the frames, and the
// rest all over four times as many pages.
func SkewedTrace(references, frames int, writeShare float64) []paging.Access {
	source := rand.New(rand.NewPCG(1, 2))
	trace := make([]paging.Access, references)
	for i := range trace {
		pages := 4 * frames
		if source.IntN(2) == 0 {
			pages = frames / 2
		}
		trace[i] = paging.Access{Page: paging.PageID(source.IntN(pages)), Write: source.Float64() < writeShare}
	}
	return trace
}
