package policytest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/policies"
)

const testPrefix = "test-"

// queue is a sound FIFO, but for the one bug that it is given.
type queue struct {
	policies.Memory
	bug   string
	pages []policies.PageID
}

// victimsEver outlives a run, as no state of a policy may.
var victimsEver int

func (q *queue) Place(policies.Fault) policies.TierID {
	for tier := range q.Tiers() {
		if q.Free(policies.TierID(tier)) > 0 || q.bug == "no-room" {
			return policies.TierID(tier)
		}
	}
	i := 0
	switch q.bug {
	case "unseeded":
		i = rand.IntN(len(q.pages))
	case "global":
		victimsEver++
		i = rand.New(rand.NewPCG(uint64(victimsEver), 0)).IntN(len(q.pages))
	case "annotate":
		i = max(0, slices.IndexFunc(q.pages, func(page policies.PageID) bool { return !q.ClearReferenced(page) }))
	case "peeks":
		q.NextUse(q.pages[0])
	case "read-bit":
		q.ClearRead(q.pages[0])
	case "panics":
		i = len(q.pages)
	}
	victim := q.pages[i]
	tier := q.TierOf(victim)
	if q.bug != "remembers" {
		q.pages = slices.Delete(q.pages, i, i+1)
	}
	if q.bug == "lifts" {
		q.Lift(victim)
	} else {
		q.Evict(victim)
	}
	return tier
}

func (q *queue) Placed(f policies.Fault) {
	q.pages = append(q.pages, f.Page)
	switch {
	case q.bug == "clears-m":
		q.ClearModified(f.Page)
	case q.bug == "prefetch" && f.Prefetch:
		panic("no reference")
	case q.bug == "third-tier" && q.TierOf(f.Page) == 2:
		q.Move(f.Page, 3)
	}
}

func (q *queue) Annotate(page policies.PageID) string {
	if q.bug == "annotate" {
		q.ClearReferenced(page)
	}
	return ""
}

type lazyReclaimer struct{ *queue }

func (lazyReclaimer) Reclaim() {}

type spy struct{ *queue }

func (spy) Hit(policies.Access) {}

type spyReplacer struct {
	policies.Replacer
	spy
}

func init() {
	type parameters struct {
		Bug string `key:"bug" doc:"what is wrong"`
	}
	policies.Register(policies.Definition[parameters]{Name: testPrefix + "queue"}, func(m policies.Memory, p parameters) (policies.Policy, error) {
		q := &queue{Memory: m, bug: p.Bug}
		switch {
		case p.Bug == "refuses", p.Bug == "picky" && len(m.Tiers()) != 2:
			return nil, errors.New("not my kind of memory")
		case p.Bug == "build":
			panic("unfinished")
		case p.Bug == "reclaim":
			return lazyReclaimer{q}, nil
		case p.Bug == "spies":
			return spy{q}, nil
		}
		return q, nil
	})
	policies.RegisterReplacer(policies.Definition[struct{}]{Name: testPrefix + "spy"},
		func(policies.Pool, struct{}) (policies.Replacer, error) { return spyReplacer{}, nil })
}

// A verdict takes down what Check says.
type verdict struct {
	testing.TB
	failures, log []string
}

func (v *verdict) Logf(format string, args ...any) {
	v.log = append(v.log, fmt.Sprintf(format, args...))
}

func (v *verdict) Errorf(format string, args ...any) {
	v.failures = append(v.failures, fmt.Sprintf(format, args...))
}

func judge(t *testing.T, spec string) *verdict {
	v := &verdict{TB: t}
	Check(v, testPrefix+spec)
	return v
}

func TestBrokenPoliciesAreToldWhatToMend(t *testing.T) {
	for spec, phrases := range map[string][]string{
		"queue:bug=no-room":    {"4 frames, no TLBs", "has no free frame", "first evict or move", "run --show-steps --policy 'test-queue:bug=no-room'"},
		"queue:bug=remembers":  {"it is not in memory", "Forget a page"},
		"queue:bug=lifts":      {"Follow each Lift"},
		"queue:bug=unseeded":   {"different results", "Memory.Seed"},
		"queue:bug=global":     {"different results", "keep all state"},
		"queue:bug=annotate":   {"Annotate must change nothing"},
		"queue:bug=peeks":      {"knows only bits", "Declare what the policy uses"},
		"queue:bug=read-bit":   {"Declare what the policy uses"},
		"queue:bug=spies":      {"Hit method needs references", "Declare what the policy uses"},
		"spy":                  {"Hit method needs references", "Declare what the policy uses"},
		"queue:bug=panics":     {"index out of range", "(*queue).Place (broken_test.go:"},
		"queue:bug=build":      {"panic in ", "(broken_test.go:", "): unfinished"},
		"queue:bug=prefetch":   {"prefetching", "(*queue).Placed (broken_test.go:", "no reference"},
		"queue:bug=reclaim":    {"page buffering", "Reclaim must evict"},
		"queue:bug=third-tier": {"2+1+3 frames", "tier 3 does not exist"},
		"queue:bug=refuses":    {"refuses every system", "not my kind of memory"},
		"absent":               {"unknown policy", "Register the policy"},
	} {
		failures := judge(t, spec).failures
		for _, phrase := range phrases {
			if len(failures) != 1 || !strings.Contains(failures[0], phrase) {
				t.Errorf("%s: want one failure with %q, got %q", spec, phrase, failures)
			}
		}
	}
}

func TestRefusedSystemsAreLoggedAndSkipped(t *testing.T) {
	v := judge(t, "queue:bug=picky")
	log := strings.Join(v.log, "\n")
	if len(v.failures) > 0 || !strings.Contains(log, "skipped 4 frames, no TLBs, no services: policy test-queue: not my kind") ||
		!strings.Contains(log, "no Reclaim method") || strings.Contains(log, "3+5 frames, TLBs, no services") {
		t.Errorf("failures %q, log:\n%s", v.failures, log)
	}
}

func TestClearingMLosesNoPage(t *testing.T) { Check(t, testPrefix+"queue:bug=clears-m") }
