package catalog_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func TestParseSpellsOutAndJudgesKnowledge(t *testing.T) {
	const seok = "predict-migrate:alpha=0.5,migrate_threshold=0.5,queue_threshold=0.35,base="
	for _, c := range []struct {
		spec, want string
		knows      policies.Knowledge
	}{
		{" LRU ", "lru:placement=pool", policies.References},
		{"clock: Placement = CASCADE , new_referenced=false", "clock:new_referenced=false,placement=cascade", policies.Bits},
		{"predict-migrate", seok + "lru", policies.References},
		{"predict-migrate:base=OPT", seok + "opt", policies.Future},
		{"predict-migrate:base=clock", seok + "clock:new_referenced=true", policies.References},
		{"predict-migrate:base=2q:out_percent=9/in_percent=7", seok + "2q:in_percent=7/out_percent=9", policies.References},
	} {
		for _, spec := range []string{c.spec, c.want} {
			if got, err := policies.Parse(spec); err != nil || got.Spec != c.want || got.Knows != c.knows {
				t.Errorf("%s gives %+v, %v; want %s knowing %s", spec, got, err, c.want, c.knows)
			}
		}
	}
}

func TestBadChoicesAreInputErrors(t *testing.T) {
	for _, c := range []struct {
		spec  string
		tiers int
		want  string
	}{
		{"", 1, `unknown policy ""`},
		{"clok", 1, `did you mean "clock"?`},
		{"lru:placment=pool", 2, `policy lru: unknown parameter "placment"; did you mean "placement"?`},
		{"clock:new_refrenced=true", 1, `did you mean "new_referenced"?`},
		{"lru:placement=cascde", 2, `did you mean "cascade"?`},
		{"lru:placement=pool,placement=pool", 2, "placement is given twice"},
		{"lru:cascade", 2, `"cascade" is not key=value`},
		{"aging:bits=33", 1, "bits: 33 is out of range (1 to 32)"},
		{"lru:placement=interleave", 1, "policy lru: placement=interleave has no effect on a memory of one tier"},
		{"lru:placement=cascade", 1, "placement=cascade has no effect"},
		{"predict-migrate", 1, "two tiers, DRAM and PCM, but this memory has 1"},
		{"predict-migrate", 3, "but this memory has 3"},
		{"predict-migrate:base=predict-migrate", 2, `base: unknown plain policy "predict-migrate"`},
		{"predict-migrate:base=lru:placement=cascade", 2, `unknown parameter "placement"`},
		{"predict-migrate:alpha=2", 2, "out of range"},
	} {
		err := pagingtest.EmptyFake(slices.Repeat([]int{8}, c.tiers)...).Start(c.spec)
		if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %d tiers gives %v; want %q", c.spec, c.tiers, err, c.want)
		}
	}
	if _, err := (policies.Choice{Name: "lru"}).New(pagingtest.EmptyFake(1)); err == nil {
		t.Error("a choice that was never parsed made a policy")
	}
}

func TestAPolicyGetsOnlyTheCallsThatItNeeds(t *testing.T) {
	for _, name := range pagingtest.PlainNames() {
		for _, placement := range []string{"pool", "interleave", "cascade"} {
			m := pagingtest.NewFake(t, name+":placement="+placement, 4, 4)
			if pagingtest.Is[policies.Observer](m.Policy) != (m.Choice.Knows >= policies.References) || pagingtest.Is[policies.Sampler](m.Policy) || pagingtest.Is[policies.Trapper](m.Policy) {
				t.Errorf("%s observes more or less than %s", m.Choice.Spec, m.Choice.Knows)
			}
			for _, p := range []policies.Policy{m.Policy, pagingtest.NewFake(t, "predict-migrate:base="+name, 4, 4).Policy} {
				if pagingtest.Is[policies.Ticker](p) != slices.Contains([]string{"aging", "nfu", "nru"}, name) || !pagingtest.Is[policies.Reclaimer](p) {
					t.Errorf("%s: %T has the wrong methods", name, p)
				}
			}
		}
	}
}

type (
	fifo struct{ queue kit.List }
	lru  struct{ fifo }
)

func (f *fifo) Insert(page policies.PageID) { f.queue.Push(page) }
func (f *fifo) Victim() policies.PageID     { return f.queue.Pop() }
func (f *fifo) Remove(page policies.PageID) { f.queue.Remove(page) }
func (l *lru) Hit(a policies.Access)        { l.queue.Renew(a.Page) }

type (
	watching struct{ policies.Policy }
	sampling struct{ policies.Policy }
	trapping struct{ fifo }
	noting   struct{ lru }
)

func (watching) Hit(policies.Access)     {}
func (sampling) Sample(policies.Access)  {}
func (sampling) SamplePeriod() uint64    { return 1 }
func (trapping) Trapped(policies.Access) {}
func (*noting) Notes() []string          { return []string{"noted"} }
func (n *noting) Tick(uint64)            { n.queue.Advance() }

func TestAPolicyCannotObserveMoreThanItDeclares(t *testing.T) {
	policy := func(name string, knows policies.Knowledge, p policies.Policy) {
		policies.Register(policies.Definition[struct{}]{Name: catalog.ForgetAfter(t, name), Knows: knows},
			func(policies.Memory, struct{}) (policies.Policy, error) { return p, nil })
	}
	replacer := func(name string, r policies.Replacer) {
		policies.RegisterReplacer(policies.Definition[struct{}]{Name: catalog.ForgetAfter(t, name)},
			func(policies.Pool, struct{}) (policies.Replacer, error) { return r, nil })
	}
	policy("watching", policies.Samples, watching{})
	policy("sampling", policies.Bits, sampling{})
	policy("nothing", policies.Bits, nil)
	replacer("sly-lru", &lru{})
	replacer("trapping", &trapping{})
	for spec, want := range map[string]string{
		"watching":                     "knows samples, but its Hit method needs references",
		"sampling":                     "knows bits, but its Sample method needs samples",
		"nothing":                      "built nothing",
		"sly-lru":                      "knows bits, but its Hit method needs references",
		"predict-migrate:base=sly-lru": "knows bits, but its Hit method needs references",
		"trapping":                     "a Replacer gets no samples or traps",
	} {
		if err := pagingtest.EmptyFake(2, 2).Start(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", spec, err, want)
		}
	}
}

func TestAReplacerGetsHitsTicksAndNotesTogether(t *testing.T) {
	policies.RegisterReplacer(policies.Definition[struct{}]{Name: catalog.ForgetAfter(t, "noting"), Knows: policies.References},
		func(policies.Pool, struct{}) (policies.Replacer, error) { return &noting{}, nil })
	m := pagingtest.NewFake(t, "noting", 3)
	m.Follow(t, pagingtest.Step{"A B C A . D", "C", "A B D"})
	if got := m.Policy.(policies.Noter).Notes(); !slices.Equal(got, []string{"noted"}) {
		t.Errorf("got %q", got)
	}
	got := pagingtest.NewFake(t, "noting:placement=cascade", 1, 1).Policy.(policies.Noter).Notes()
	if !slices.Equal(got, []string{"tier0: noted", "tier1: noted"}) {
		t.Errorf("got %q", got)
	}
}

func TestFaultyRegistrationsPanic(t *testing.T) {
	type boundedParameter struct {
		Bits int `key:"bits" min:"1"`
	}
	type placementParameter struct {
		Placement string `key:"placement"`
	}
	type hiddenParameter struct {
		window int `key:"window"`
	}
	for want, register := range map[string]func(){
		"registered twice":   func() { policies.Register(policies.Definition[struct{}]{Name: "lru"}, nil) },
		"lower-case letters": func() { policies.Register(policies.Definition[struct{}]{Name: "My:LRU"}, nil) },
		"is not valid":       func() { policies.Register(policies.Definition[boundedParameter]{Name: "zero-bits"}, nil) },
		"no level of knowledge": func() {
			policies.Register(policies.Definition[struct{}]{Name: "psychic", Knows: policies.Future + 1}, nil)
		},
		"int is none": func() { policies.Register(policies.Definition[int]{Name: "bare"}, nil) },
		"begin with a capital": func() {
			policies.Register(policies.Definition[hiddenParameter]{Name: "hiding", Defaults: hiddenParameter{window: 1}}, nil)
		},
		"parameter placement": func() {
			policies.RegisterReplacer(policies.Definition[placementParameter]{Name: "placing"}, nil)
		},
	} {
		func() {
			defer func() {
				if got, _ := recover().(string); !strings.Contains(got, want) {
					t.Errorf("got %q, want a panic with %q", got, want)
				}
			}()
			register()
		}()
	}
}
