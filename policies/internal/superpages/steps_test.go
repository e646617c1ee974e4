package superpages_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/checks/runtest"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func pageRef(number int, write bool) trace.Ref {
	ref := trace.Ref{Kind: trace.Load, Address: units.Address(number) << 12, Size: 1, Instructions: 1}
	if write {
		ref.Kind = trace.Store
	}
	return ref
}

// pageScript reads page numbers, with w after those that are written.
func pageScript(t *testing.T, script string) trace.Source {
	t.Helper()
	var refs []trace.Ref
	for word := range strings.FieldsSeq(script) {
		text, write := strings.CutSuffix(word, "w")
		number, err := strconv.Atoi(text)
		if err != nil {
			t.Fatal(err)
		}
		refs = append(refs, pageRef(number, write))
	}
	return trace.Slice("script", trace.Processor, refs)
}

// describe lists each tier's runs of pages with one annotation, as in "0-3:T1s4 8:Q | 9:T2".
func describe(step experiments.Step) string {
	var tiers []string
	for _, tier := range step.Tiers {
		frames := slices.DeleteFunc(tier.Frames, func(f experiments.FrameState) bool { return f.Empty || f.Unmapped })
		slices.SortFunc(frames, func(a, b experiments.FrameState) int { return cmp.Compare(a.Page.Number, b.Page.Number) })
		var runs []string
		for len(frames) > 0 {
			first, n := frames[0], 1
			for n < len(frames) && frames[n].Page.Number == first.Page.Number+uint64(n) && frames[n].Annotation == first.Annotation {
				n++
			}
			run := fmt.Sprint(first.Page.Number)
			if n > 1 {
				run += fmt.Sprint("-", frames[n-1].Page.Number)
			}
			runs, frames = append(runs, strings.TrimSuffix(run+":"+first.Annotation, ":")), frames[n:]
		}
		tiers = append(tiers, strings.Join(runs, " "))
	}
	return strings.TrimSpace(strings.Join(tiers, " | "))
}

// A branch is a script, and the memory that the policy's rules leave after it.
type branch struct{ name, parameters, frames, script, want string }

func followBranches(t *testing.T, policy string, branches []branch, settings ...string) {
	t.Helper()
	for _, b := range branches {
		cfg := runtest.FlatTiers(t, b.frames, settings...)
		cfg.Policy = strings.TrimSuffix(policy+":"+b.parameters, ":")
		var states []string
		runner := experiments.Runner{Step: func(step experiments.Step) error {
			states = append(states, describe(step))
			return nil
		}}
		if _, err := runner.Run(t.Context(), cfg, pageScript(t, b.script)); err != nil {
			t.Errorf("%s: %v", b.name, err)
		} else if states[len(states)-1] != b.want {
			t.Errorf("%s: %s should end in %q, but goes through\n%s", b.name, b.script, b.want, strings.Join(states, "\n"))
		}
	}
}

func TestAMSQMReservesAndPromotes(t *testing.T) {
	followBranches(t, "amsqm", []branch{
		{"a first fault reserves the largest size", "", "8", "1", "1:T1r4"},
		{"or the largest that is free", "", "7", "0 8 16", "0:T1r4 8:T1r2 16:T1"},
		{"in the fastest tier with room", "", "3+4", "0 8 16", "0:T1r2 8:T1 | 16:T1r4"},
		{"a fault stays in T1", "threshold=1", "8", "1 2", "1-2:T1r4"},
		{"a hit goes to T2", "", "8", "1 1", "1:T2r4"},
		{"a fault stays in T2", "threshold=1", "8", "1 1 2", "1-2:T2r4"},
		{"promotion at the threshold", "", "8", "1 2", "0-3:T1s4"},
		{"not below it", "threshold=0.75", "8", "1 2 2", "1-2:T2r4"},
		{"never for one page", "threshold=0", "8", "1 1", "1:T2r4"},
		{"a fetched page is valid", "", "8", "1 2 3", "0-3:T2s4"},
		{"the least recent reservation is pre-empted", "", "8", "0 4 0 8", "0:T2r4 4:Qr2 8:T1r2"},
		{"until a frame is free, the last piece first", "threshold=1", "4", "0 2 8", "0:Qr2 2:Q 8:T1"},
		{"a full piece is promoted", "threshold=1", "4", "0 1 8", "0-1:Qs2 8:T1r2"},
		{"a growing reservation is spared", "threshold=1", "8", "0 1 2 3 4 5 6 8", "4-6:T1r4 8:T1r4"},
	})
}

func TestAMSQMDemotesOnWrites(t *testing.T) {
	followBranches(t, "amsqm", []branch{
		{"down to the written page", "", "8", "1 2 3w", "0-1:Qs2 2-3:Q"},
		{"even if that write promoted it", "", "8", "1 2w", "0-1:Qs2 2-3:Q"},
		{"but not a reservation", "", "8", "1w 1w", "1:T2r4"},
		{"a hit in Q goes to T2", "", "8", "1 2 3w 0", "0-1:T2s2 2-3:Q"},
		{"dirty neighbours merge", "", "8", "1 2 3w 2w", "0-1:Qs2 2-3:T2s2"},
		{"up to the largest size", "", "8", "1 2 3w 2w 1w 0w", "0-3:T2s4"},
		{"a dirty superpage stays whole", "threshold=1", "8", "0w 1w 2w 3w 1w", "0-3:T2s4"},
		{"as does one whose last clean page is written", "threshold=1", "8", "0w 1w 2w 3 3w", "0-3:T2s4"},
		{"Q gives up its oldest", "alpha=0", "4", "0 1 2w 8", "0-1:Qs2 3:Q 8:T1"},
	})
}

func TestAMSQMReleasesAndRemembers(t *testing.T) {
	followBranches(t, "amsqm", []branch{
		{"T1 above its target gives up a superpage", "", "8", "0 1 0 4 5 8", "0-3:T2s4 8:T1r4"},
		{"a hit in B1 raises the target", "", "8", "0 1 0 4 5 8 9 4", "4:T2r4 8-11:T1s4"},
		{"a hit in B2 lowers it", "", "8", "0 1 0 4 5 8 9 4 5 0", "0:T2r4 4-7:T2s4"},
		{"a forgotten victim returns smaller, in Q", "", "8", "0 1 4 5 8 9 0", "0:Qr2 8-11:T1s4"},
		{"a size without entries takes from the others", "", "4", "0 1 0 8 9 8w 0", "0:T2r4"},
		// Base pages have 1/5 of the memory and the greatest age, 2. Superpages have 4/5 and the age 1.
		{"rank by age", "alpha=0", "5", "8 9 0 8 4", "4:T1 8-11:T2s4"},
		{"rank by excess", "alpha=1", "5", "8 9 0 8 4", "0:T1 4:T1r4"},
		{"ranks of 0.68 and 0.62", "alpha=0.4", "5", "8 9 0 8 4", "4:T1 8-11:T2s4"},
		{"ranks of 0.60 and 0.65", "", "5", "8 9 0 8 4", "0:T1 4:T1r4"},
	})
	// Page 0 returns from B2. Release takes page 2, from T1, and IncreaseBuffer takes page 1, the LRU of all.
	followBranches(t, "amsqm", []branch{
		{"a count of 2 is not above 2", "", "2", "0 0 1 1 2 0", "0-1:T2"},
		{"a count of 3 is", "", "2", "0 0 0 1 1 2 0", "0:T2 2:T1"},
		{"but not above 4", "gamma=0.5", "2", "0 0 0 1 1 2 0", "0-1:T2"},
		{"a count of 2 is above 1", "beta=2", "2", "0 0 1 1 2 0", "0:T2 2:T1"},
		{"a count at its bound in T1 restarts", "beta=1", "2", "0 0 1 1 2 0", "0-1:T2"},
	}, runtest.OneSize)
}

func TestTHPBranches(t *testing.T) {
	const cascade, twelve = "placement=cascade", "0 1 2 3 4 5 6 7 8 9 10 11"
	followBranches(t, "thp", []branch{
		{"no promotion until full", "", "8", "0 1 2", "0-2:r4"},
		{"promotion, and no demotion", "", "8", "0 1 2 3 2w", "0-3:s4"},
		{"the hand goes round", "", "12", twelve + " 12", "4-11:s4 12:r4"},
		{"a second chance", "", "12", twelve + " 12 13 14 15 5 16", "4-7:s4 12-15:s4 16:r4"},
		{"unused frames go before pages", "", "8", "0 1 2 3 4 8", "0-3:s4 4:r2 8:r2"},
		{"the hand pre-empts a reservation", "", "8", "0 4 5 6 7 1 2 8", "0-1:s2 2:r2 8:r4"},
		{"a stalled one does not wait for the hand", "", "8", "0 1 2 4 5 6 7 8", "0-1:s2 2 4-7:s4 8"},
		{"a pool", "", "4+4", "0 1 2 3 4", "0-3:s4 | 4:r4"},
		{"a cascade moves a superpage whole", cascade, "4+4", "0 1 2 3 4", "4:r4 | 0-3:s4"},
		{"through every tier", cascade, "4+4+4", twelve + " 12", "12:r4 | 8-11:s4 | 4-7:s4"},
		{"or in pieces, to a smaller tier", cascade, "4+3", "0 1 2 3 4", "4:r4 | 2-3:s2"},
	})
}

func TestSuperpagePoliciesAndPrefetchedPages(t *testing.T) {
	next := []string{"os.prefetch.kind=next", "os.prefetch.degree=1"}
	followBranches(t, "amsqm", []branch{
		{"a prefetch counts toward the threshold", "", "8", "0", "0-3:T1s4"},
		{"a prefetch reserves", "", "8", "3", "3-4:T1r4"},
		{"its first use is no reuse", "threshold=1", "8", "3 4", "3-5:T1r4"},
	}, next...)
	followBranches(t, "amsqm", []branch{{"in the preferred tier", "", "8+8", "3", "3:T1r4 | 4:T1r4"}}, append(next, "os.prefetch.tier=pcm")...)
	expendable := slices.Concat(next, []string{runtest.OneSize, "os.prefetch.insert=victim"})
	followBranches(t, "amsqm", []branch{{"an expendable page goes first", "", "3", "0 8", "0:T1 8-9:T1"}}, expendable...)
	followBranches(t, "thp", []branch{{"an expendable page goes first", "", "3", "0 8", "0 8-9"}}, expendable...)
}
