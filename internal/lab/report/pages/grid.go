package pages

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A setting has a value for some varied keys. A policy's lacks the parameters that the policy lacks.
type setting = map[string]string

// A point is a trace, a policy and a setting, with a run for each seed.
type point struct {
	trace, policy string
	values        setting
	runs          []run
}

func (p *point) contender() contender {
	c := contender{name: p.policy}
	for _, r := range p.runs {
		if r.result != nil {
			c.results = append(c.results, r.result)
		}
	}
	return c
}

// A grid groups a study's runs. Its first policy is the baseline.
type grid struct {
	keys, traces, policies []string
	// values has those of each key in the plan's order.
	values map[string][]string
	points []*point
	lines  map[[2]string][]*point
}

func newGrid(s *Sweep) *grid {
	g := &grid{keys: s.manifest.Keys, values: map[string][]string{}, lines: map[[2]string][]*point{}}
	known := map[string]*point{}
	for _, r := range s.runs {
		if r.Policy == "" && r.result == nil {
			continue
		}
		name := fmt.Sprintf("%q %q %q", r.Trace, r.Policy, r.Values)
		if known[name] == nil {
			p, line := &point{trace: r.Trace, policy: r.Policy, values: r.Values}, [2]string{r.Trace, r.Policy}
			known[name], g.points, g.lines[line] = p, append(g.points, p), append(g.lines[line], p)
		}
		// A copy of a run is no further sample.
		if p := known[name]; !slices.ContainsFunc(p.runs, func(other run) bool { return other.Seed == r.Seed }) {
			p.runs = append(p.runs, r)
		}
		for key, value := range r.Values {
			if !slices.Contains(g.values[key], value) {
				g.values[key] = append(g.values[key], value)
			}
		}
	}
	g.traces = distinct(g.points, func(p *point) string { return p.trace })
	g.policies = distinct(g.points, func(p *point) string { return p.policy })
	return g
}

// first is the setting with every key at its first value.
func (g *grid) first() setting {
	values := setting{}
	for key, all := range g.values {
		values[key] = all[0]
	}
	return values
}

// find returns the policy's point at a setting, or one without runs. Keys that are left out have their first value.
func (g *grid) find(trace, policy string, values setting) *point {
	wanted := g.first()
	maps.Copy(wanted, values)
next:
	for _, p := range g.lines[[2]string{trace, policy}] {
		for key, value := range p.values {
			if wanted[key] != value {
				continue next
			}
		}
		return p
	}
	return &point{trace: trace, policy: policy}
}

// held describes the first setting, less one key, for a caption.
func (g *grid) held(except string) string {
	var terms []string
	for _, key := range g.keys {
		if key != except && len(g.values[key]) > 1 {
			terms = append(terms, key+" = "+g.values[key][0])
		}
	}
	if terms == nil {
		return ""
	}
	return ", at " + strings.Join(terms, ", ")
}
