package policies

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
)

// plainNames lists the plain policies.
func plainNames() []string {
	var names []string
	for _, e := range entries() {
		if e.parseReplacer != nil {
			names = append(names, e.Name)
		}
	}
	return names
}

// forgetAfter takes a policy out of the registry when the test ends.
func forgetAfter(t *testing.T, name string) string {
	t.Cleanup(func() { delete(registry.entries, name) })
	return name
}

func TestEverySpecParsesBack(t *testing.T) {
	all := All()
	if !slices.IsSortedFunc(all, func(a, b Description) int { return strings.Compare(a.Name, b.Name) }) {
		t.Error("the policies are not sorted by name")
	}
	for _, d := range all {
		first, err := Parse(d.Name)
		if err != nil {
			t.Fatal(err)
		}
		second, err := Parse(first.Spec)
		if err != nil || second.Spec != first.Spec || second.Name != d.Name || second.Knows != d.Knows {
			t.Errorf("%s parses to %+v, %v", first.Spec, second, err)
		}
		for _, p := range d.Parameters {
			if !strings.Contains(first.Spec, p.Key+"="+p.Default) {
				t.Errorf("%s lacks %s=%s", first.Spec, p.Key, p.Default)
			}
		}
	}
}

func TestEveryPolicyIsDocumented(t *testing.T) {
	pages, _ := filepath.Glob("../docs/*.md")
	var docs strings.Builder
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		docs.Write(text)
	}
	for _, d := range All() {
		if d.Summary == "" || d.Source == "" || !strings.Contains(docs.String(), "`"+d.Name+"`") {
			t.Errorf("%s lacks a summary, a source or its place in docs", d.Name)
		}
		for _, p := range d.Parameters {
			if p.Doc == "" || !strings.Contains(docs.String(), "`"+p.Key) {
				t.Errorf("the parameter %s of %s lacks a doc tag or its place in docs", p.Key, d.Name)
			}
		}
	}
}

func TestParseSpellsOutAndJudgesKnowledge(t *testing.T) {
	const seok = "predict-migrate:alpha=0.5,migrate_threshold=0.5,queue_threshold=0.35,base="
	for _, c := range []struct {
		spec, want string
		knows      Knowledge
	}{
		{" LRU ", "lru:placement=pool", References},
		{"clock: Placement = CASCADE , new_referenced=false", "clock:new_referenced=false,placement=cascade", Bits},
		{"predict-migrate", seok + "lru", References},
		{"predict-migrate:base=OPT", seok + "opt", Future},
		{"predict-migrate:base=clock", seok + "clock:new_referenced=true", References},
		{"predict-migrate:base=2q:out_percent=9/in_percent=7", seok + "2q:in_percent=7/out_percent=9", References},
	} {
		for _, spec := range []string{c.spec, c.want} {
			if got, err := Parse(spec); err != nil || got.Spec != c.want || got.Knows != c.knows {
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
		err := emptyFake(slices.Repeat([]int{8}, c.tiers)...).start(c.spec)
		if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %d tiers gives %v; want %q", c.spec, c.tiers, err, c.want)
		}
	}
	if _, err := (Choice{Name: "lru"}).New(emptyFake(1)); err == nil {
		t.Error("a choice that was never parsed made a policy")
	}
}

func TestAPolicyGetsOnlyTheCallsThatItNeeds(t *testing.T) {
	for _, name := range plainNames() {
		for _, placement := range []string{"pool", "interleave", "cascade"} {
			m := newFake(t, name+":placement="+placement, 4, 4)
			if is[Observer](m.policy) != (m.choice.Knows >= References) || is[Sampler](m.policy) || is[Trapper](m.policy) {
				t.Errorf("%s observes more or less than %s", m.choice.Spec, m.choice.Knows)
			}
			for _, p := range []Policy{m.policy, newFake(t, "predict-migrate:base="+name, 4, 4).policy} {
				if is[Ticker](p) != slices.Contains([]string{"aging", "nfu", "nru"}, name) || !is[Reclaimer](p) {
					t.Errorf("%s: %T has the wrong methods", name, p)
				}
			}
		}
	}
}

type (
	watching struct{ Policy }
	sampling struct{ Policy }
	trapping struct{ fifo }
	noting   struct{ lru }
)

func (watching) Hit(Access)           {}
func (sampling) Sample(Access)        {}
func (sampling) SamplePeriod() uint64 { return 1 }
func (trapping) Trapped(Access)       {}
func (*noting) Notes() []string       { return []string{"noted"} }
func (n *noting) Tick(uint64)         { n.queue.Advance() }

func TestAPolicyCannotObserveMoreThanItDeclares(t *testing.T) {
	policy := func(name string, knows Knowledge, p Policy) {
		Register(Definition[struct{}]{Name: forgetAfter(t, name), Knows: knows},
			func(Memory, struct{}) (Policy, error) { return p, nil })
	}
	replacer := func(name string, r Replacer) {
		RegisterReplacer(Definition[struct{}]{Name: forgetAfter(t, name)},
			func(Pool, struct{}) (Replacer, error) { return r, nil })
	}
	policy("watching", Samples, watching{})
	policy("sampling", Bits, sampling{})
	policy("nothing", Bits, nil)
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
		if err := emptyFake(2, 2).start(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", spec, err, want)
		}
	}
}

func TestAReplacerGetsHitsTicksAndNotesTogether(t *testing.T) {
	RegisterReplacer(Definition[struct{}]{Name: forgetAfter(t, "noting"), Knows: References},
		func(Pool, struct{}) (Replacer, error) { return &noting{}, nil })
	m := newFake(t, "noting", 3)
	m.follow(t, step{"A B C A . D", "C", "A B D"})
	if got := m.policy.(Noter).Notes(); !slices.Equal(got, []string{"noted"}) {
		t.Errorf("got %q", got)
	}
	got := newFake(t, "noting:placement=cascade", 1, 1).policy.(Noter).Notes()
	if !slices.Equal(got, []string{"tier0: noted", "tier1: noted"}) {
		t.Errorf("got %q", got)
	}
}

func TestFaultyRegistrationsPanic(t *testing.T) {
	type hiddenParameter struct {
		window int `key:"window"`
	}
	for want, register := range map[string]func(){
		"registered twice":      func() { Register(Definition[struct{}]{Name: "lru"}, nil) },
		"lower-case letters":    func() { Register(Definition[struct{}]{Name: "My:LRU"}, nil) },
		"is not valid":          func() { Register(Definition[agingParameters]{Name: "zero-bits"}, nil) },
		"no level of knowledge": func() { Register(Definition[struct{}]{Name: "psychic", Knows: Future + 1}, nil) },
		"int is none":           func() { Register(Definition[int]{Name: "bare"}, nil) },
		"begin with a capital": func() {
			Register(Definition[hiddenParameter]{Name: "hiding", Defaults: hiddenParameter{window: 1}}, nil)
		},
		"parameter placement": func() {
			RegisterReplacer(Definition[placementParameters]{Name: "placing", Defaults: defaultPlacement}, nil)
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

func TestDescriptionsSurviveJSON(t *testing.T) {
	text, err := json.Marshal(All())
	if err != nil || !strings.Contains(string(text), `"knows":"future"`) {
		t.Fatalf("got %s, %v", text, err)
	}
	var back []Description
	if err := json.Unmarshal(text, &back); err != nil || !reflect.DeepEqual(back, All()) {
		t.Errorf("got %v, %v", back, err)
	}
	if err := new(Knowledge).UnmarshalText([]byte("all")); !errors.Is(err, input.ErrBad) {
		t.Errorf("got %v", err)
	}
}
