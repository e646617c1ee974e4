package policies

import (
	"strings"
	"testing"
)

// In a script, pages are the letters A to Z, and steps are separated by spaces:
//
//	A   read A       +A  prefetch A                 .  tick
//	A*  write A      ?A  prefetch A as expendable   -  reclaim
func letterPage(letter byte) PageID { return PageID(letter - 'A') }
func pageLetter(page PageID) string { return string(rune('A' + page)) }

// scriptTrace returns the references of a script.
func scriptTrace(script string) []Access {
	var trace []Access
	for step := range strings.FieldsSeq(script) {
		if step[0] >= 'A' && step[0] <= 'Z' {
			trace = append(trace, Access{letterPage(step[0]), strings.HasSuffix(step, "*")})
		}
	}
	return trace
}

// play runs a script and returns the pages that it evicted, as in "A C". Only
// this script is foreseen.
func (m *fakeMemory) play(script string) string {
	m.foresee(scriptTrace(script))
	m.evicted = nil
	for step := range strings.FieldsSeq(script) {
		m.take(step)
	}
	var victims []string
	for _, page := range m.evicted {
		victims = append(victims, pageLetter(page))
	}
	return strings.Join(victims, " ")
}

func (m *fakeMemory) take(step string) {
	switch step[0] {
	case '.':
		m.tick(1)
	case '-':
		m.reclaim()
	case '+', '?':
		m.prefetch(letterPage(step[1]), step[0] == '?')
	default:
		m.reference(scriptTrace(step)[0])
	}
}

// describe lists the pages of each tier in alphabetical order, as in "A C | B".
func (m *fakeMemory) describe(label func(PageID) string) string {
	tiers := make([]string, len(m.tiers))
	for page := range PageID(len(m.pages.values)) {
		if tier := m.TierOf(page); tier != NoTier {
			tiers[tier] = strings.TrimSpace(tiers[tier] + " " + label(page))
		}
	}
	return strings.TrimSpace(strings.Join(tiers, " | "))
}

func (m *fakeMemory) layout() string { return m.describe(pageLetter) }

// annotated is layout with the policy's annotations, as in "A=2 C=1 | B=1".
func (m *fakeMemory) annotated() string {
	return m.describe(func(page PageID) string { return pageLetter(page) + "=" + m.policy.(Annotator).Annotate(page) })
}

// A step is a script, the pages that it should evict, and what memory should then hold.
type step struct{ script, victims, state string }

// follow plays steps. A state with "=" in it is compared with annotated, any other with layout.
func (m *fakeMemory) follow(t *testing.T, steps ...step) {
	t.Helper()
	for i, s := range steps {
		victims, state := m.play(s.script), m.layout()
		if strings.Contains(s.state, "=") {
			state = m.annotated()
		}
		if victims != s.victims || state != s.state {
			t.Fatalf("%s, step %d (%s): evicts %q and holds %q; want %q and %q",
				m.choice.Spec, i+1, s.script, victims, state, s.victims, s.state)
		}
	}
}
