package pages

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/report/plots"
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

// relative is the geometric mean across traces of a policy's mean over the baseline's. A policy that lacks
// a seed which the baseline finished has none, since the ratio would then compare seeds too.
func (g *grid) relative(policy string, values setting, m metric) (mean float64, traces int) {
	return geometricMean(each(g.traces, func(trace string) pair {
		own := g.find(trace, policy, values).runs
		var mine, theirs []float64
		for _, base := range g.find(trace, g.policies[0], values).runs {
			if base.result == nil {
				continue
			}
			theirs = append(theirs, m.of(base.result))
			if i := slices.IndexFunc(own, func(r run) bool { return r.Seed == base.Seed && r.result != nil }); i >= 0 {
				mine = append(mine, m.of(own[i].result))
			}
		}
		if len(mine) < len(theirs) {
			mine = nil
		}
		return pair{estimateOf(mine).mean, estimateOf(theirs).mean}
	}))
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

var (
	quantity = regexp.MustCompile(`^(-?[0-9.]+(?:[eE][-+]?[0-9]+)?) ?(\D*)$`)
	ladders  = []plots.Units{byteUnits, ladder(1, 1000, "ns", "us", "ms", "s")}
)

// measure reads values that are all numbers of one kind of unit, which it names.
func measure(values []string) (numbers []float64, kind string, ok bool) {
	for i, value := range values {
		match := quantity.FindStringSubmatch(value)
		if match == nil {
			return nil, "", false
		}
		number, err := strconv.ParseFloat(match[1], 64)
		unit := match[2]
		for _, units := range ladders {
			if j := slices.IndexFunc(units, func(u plots.Unit) bool { return u.Name == unit }); j >= 0 {
				number, unit = number*units[j].Size, units[0].Name
			}
		}
		if err != nil || (i > 0 && unit != kind) {
			return nil, "", false
		}
		numbers, kind = append(numbers, number), unit
	}
	return numbers, kind, true
}

// keyAxis places a key's values, which it returns from left to right: to scale if they are numbers, or else evenly.
func (g *grid) keyAxis(key string) (axis plots.Axis, places []plots.Tick, numeric bool) {
	numbers, kind, numeric := measure(g.values[key])
	for i, value := range g.values[key] {
		places = append(places, plots.Tick{Value: float64(i), Label: value})
		if numeric {
			places[i].Value = numbers[i]
		}
	}
	slices.SortStableFunc(places, func(a, b plots.Tick) int { return cmp.Compare(a.Value, b.Value) })
	axis = plots.Axis{Label: key, Ticks: places}
	if !numeric {
		return axis, places, false
	}
	if unit := quantity.FindStringSubmatch(places[0].Label)[2]; unit != "" {
		bare := each(places, func(t plots.Tick) plots.Tick {
			return plots.Tick{Value: t.Value, Label: strings.TrimSpace(strings.TrimSuffix(t.Label, unit))}
		})
		// A unit that all values share stands once.
		if _, rest, ok := measure(each(bare, func(t plots.Tick) string { return t.Label })); ok && rest == "" {
			axis.Ticks, axis.Units = bare, ladder(1, 1, unit)
		}
	}
	// Values that grow by factors, not by steps, have their median far below the middle of their range.
	if low, high := places[0].Value, places[len(places)-1].Value; places[len(places)/2].Value < low+0.45*(high-low) {
		axis.LogBeyond = 3
	}
	if len(places) > 8 {
		axis.Ticks, axis.Units = nil, ladder(1, 1, kind)
		for _, units := range ladders {
			if units[0].Name == kind {
				axis.Units = units
			}
		}
	}
	return axis, places, true
}

// curve plots what at returns for each policy against a key.
func (g *grid) curve(key string, y plots.Axis, at func(policy string, values setting) estimate) plots.XY {
	x, places, numeric := g.keyAxis(key)
	return plots.XY{X: x, Y: y, Lines: numeric, Marks: true, Series: each(g.policies, func(policy string) plots.Series {
		aside := 0.0
		if n := float64(len(g.policies)); !numeric {
			aside = 0.3 * (float64(slices.Index(g.policies, policy)) - (n-1)/2) / n
		}
		return plots.Series{Name: policy, Points: each(places, func(place plots.Tick) plots.Point {
			e := at(policy, setting{key: place.Label})
			return plots.Point{X: place.Value + aside, Y: e.mean, Error: e.margin}
		})}
	})}
}
