package multilevel

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/report/plots"
	"github.com/hmsim/hmsim/internal/lab/study"
)

// uniformInput is the thesis's generator, which draws page numbers and knows no writes.
func uniformInput(parameters string) study.Input {
	return study.Input{Name: "uniform", Origin: study.AsInPaper, Workload: "uniform:writes=0" + parameters}
}

// A variable is one of the thesis's F, I and R.
type variable struct{ label, key string }

var (
	overFrames     = variable{"Frames in each level", sizeKeys[0]}
	overPages      = variable{"Pages", "workload.pages"}
	overReferences = variable{"References", "workload.refs"}
)

func (v variable) value(x int) string {
	if v == overFrames {
		return study.InPages(x)
	}
	return strconv.Itoa(x)
}

// A figure varies one variable, and has the other two as in the thesis's example.
type figure struct {
	name     string
	number   int
	over     variable
	points   []int
	seeds    int
	policies []string
}

// Figure 13 is drawn from the runs of Figures 9 and 12. Seeds are most where hits are fewest.
func figures(s study.Setup) []figure {
	few := study.Pick(s, []int{10, 20, 30, 50, 100}, []int{10, 100})
	many := study.Pick(s, []int{1e3, 1e4, 1e5, 1e6}, []int{1e3})
	base := slices.Concat([]string{aging}, directed)
	all := slices.Concat(base, misdirected)
	list := []figure{
		{"figure7", 7, overFrames, few, 2, base},
		{"figure8", 8, overPages, few, 2, base},
		{"figure9", 9, overReferences, study.Pick(s, []int{10, 30, 60, 100}, few), 4, all},
		{"figure10", 10, overFrames, many, 1, base},
		{"figure11", 11, overPages, many, 6, base},
		{"figure12", 12, overReferences, study.Pick(s, []int{1e3, 1e4}, many), 1, all},
	}
	if !s.Quick {
		return append(list, figure{"figure12-end", 12, overReferences, []int{1e6}, 1, []string{levelled}})
	}
	for i := range list {
		list[i].seeds = 1
	}
	return list
}

func (f figure) plans() []study.Plan {
	return []study.Plan{f.plan(flatOne, []string{aging}), f.plan(flatThree, f.policies)}
}

func (f figure) plan(on system, policies []string) study.Plan {
	p := study.Plan{
		Name: f.name + "-" + on.name, About: fmt.Sprintf("Figure %d", f.number), Preset: on.preset,
		Policies: policies, Seeds: f.seeds, Set: []study.Setting{{Key: tickKey, Value: tick(thesisFrames)}},
	}
	var fixed string
	if f.over != overPages {
		fixed += fmt.Sprintf(",pages=%d", thesisPages)
	}
	if f.over != overReferences {
		fixed += fmt.Sprintf(",refs=%d", thesisReferences)
	}
	p.Inputs = []study.Input{uniformInput(fixed)}
	if f.over == overFrames {
		p.Vary = []study.Axis{study.Together(sizeKeys[:on.levels], study.Each(f.points, func(x int) []string { return equalSizes(on.levels, x) })...)}
		return p
	}
	p.Set = append(p.Set, settings(sizeKeys, equalSizes(on.levels, thesisFrames))...)
	p.Vary = []study.Axis{study.Vary(f.over.key, study.Each(f.points, f.over.value)...)}
	return p
}

// A point has the runs of a figure at one value of its variable.
type point struct {
	x          int
	one, three study.Runs
}

// drawn has the points of each figure, by its number.
type drawn map[int][]point

// draw takes one point of Figure 12 from the trial on uniform references, which has the same runs.
func draw(all []figure, uniform trial) drawn {
	d := drawn{}
	if length := int(uniform.one().Mean(study.References)); length == uniformReferences {
		d[12] = []point{{length, uniform.one(), uniform.runs(flatThree.name)}}
	}
	for _, f := range all {
		for _, x := range f.points {
			on := func(s system) study.Runs { return uniform.results[f.name+"-"+s.name].At(f.over.key, f.over.value(x)) }
			d[f.number] = append(d[f.number], point{x, on(flatOne), on(flatThree)})
		}
		slices.SortFunc(d[f.number], func(a, b point) int { return a.x - b.x })
	}
	return d
}

var uniformLabel = uniformInput("").Label()

func (d drawn) manyFrames() study.Claim {
	var leads []float64
	for _, p := range slices.Concat(d[7][len(d[7])-1:], d[10]) {
		for _, policy := range directed {
			leads = append(leads, study.Ratio(p.one.Mean(study.HitRatio), p.three.By(policy).Mean(study.HitRatio))-1)
		}
	}
	return manyFramesClaim(study.Mean(leads), uniformLabel)
}

// versus counts the readings whose hit ratio stands to that of one level as a claim says.
func (p point) versus(text, where, paper string, holds func(three, one float64) bool) study.Claim {
	one := p.one.Mean(study.HitRatio)
	three := study.Each(directed, func(policy string) float64 { return p.three.By(policy).Mean(study.HitRatio) })
	ours := study.Percent(slices.Min(three))
	if most := study.Percent(slices.Max(three)); most != ours {
		ours += " to " + most
	}
	return study.Claim{
		Text: text, Where: where, Paper: paper, Ours: study.Percent(one) + " against " + ours, Input: uniformLabel,
		Verdict: study.Holds(len(study.Filter(three, func(three float64) bool { return holds(three, one) })), len(three)),
	}
}

func (d drawn) fewPages() study.Claim {
	return d[8][0].versus("With 10 pages and 10 frames, one level hits more often than three", "Figure 8", "more; its size is only in the picture",
		func(three, one float64) bool { return study.Saving(three, one) >= study.Negligible })
}

func (d drawn) fewReferences() study.Claim {
	return d[9][0].versus("Until references outnumber frames, one level and three hit alike", "Figure 9", "alike, at 0",
		func(three, one float64) bool { return three == one })
}

// manyPages sums the hits of all points, since most have few or none.
func (d drawn) manyPages() study.Claim {
	sum := func(runs func(point) study.Runs) (total float64) {
		for _, p := range d[11] {
			total += runs(p).Mean(study.Hits)
		}
		return total
	}
	factors := study.Each(keptFull.readings, func(r reading) float64 {
		return study.Ratio(sum(func(p point) study.Runs { return p.three.By(r.policy) }), sum(func(p point) study.Runs { return p.one }))
	})
	return study.Claim{
		Text: "With 1,000 pages or more the gain is at least threefold (" + keptFull.name + ")", Where: "Figure 11",
		Paper: times(levels) + " or more", Ours: byRule(factors), Input: uniformLabel,
		Verdict: study.EffectWithin(levels-1, math.Inf(1), slices.Min(factors)-1),
	}
}

var hitAxis = plots.Axis{Label: "Hit ratio (%)", FromZero: true}

func curve(name string, points []point, runs func(point) study.Runs) plots.Series {
	s := plots.Series{Name: name}
	for _, p := range points {
		if own := runs(p); len(own) > 0 {
			s.Points = append(s.Points, plots.Point{X: float64(p.x), Y: 100 * own.Mean(study.HitRatio)})
		}
	}
	return s
}

func curveBy(name string, points []point, policy string) plots.Series {
	return curve(name, points, func(p point) study.Runs { return p.three.By(policy) })
}

func chart(caption string, over variable, points []point, others ...plots.Series) pages.Figure {
	one := curve(oneLevel, points, func(p point) study.Runs { return p.one })
	return pages.Figure{Caption: caption, Chart: study.Lines(plots.Axis{Label: over.label, LogBeyond: 50}, hitAxis, slices.Concat([]plots.Series{one}, others))}
}

func (d drawn) section() pages.Section {
	s := pages.Section{Title: "Figures 7 to 13", Prose: []string{
		"References are drawn uniformly, and the counters shift after each. Where a figure does not vary them there are 10 frames " +
			"in each level, 100 pages and 1,000 references: the thesis's example, and what is left of the label of Figure 11. " +
			"Figures 7 to 9 and 11 show means over seeds. Only one level and the default reading run a million references.",
		"On such references no policy can tell one page from another, so a full memory hits in the proportion of the frames " +
			"that it uses to the pages. Curves that use equally many lie on top of each other.",
	}}
	for i, over := range []variable{overFrames, overPages, overReferences, overFrames, overPages, overReferences} {
		points := d[7+i]
		series := []plots.Series{curveBy(equalCapacity, points, aging)}
		for _, r := range readings {
			series = append(series, curveBy(r.name, points, r.policy))
		}
		caption := fmt.Sprintf("Figure %d. Hit ratio at the %s scale.", 7+i, []string{"small", "large"}[i/3])
		s.Figures = append(s.Figures, chart(caption, over, points, series...))
	}
	points := slices.Concat(d[9], d[12])
	for _, rule := range []rule{keptFull, asPrinted} {
		var series []plots.Series
		for _, r := range rule.readings {
			series = append(series, curveBy(r.name, points, r.policy), curveBy(r.name+", misdirected", points, r.misdirected))
		}
		s.Figures = append(s.Figures, chart("Figure 13, "+rule.name+". The misdirected control at both scales.", overReferences, points, series...))
	}
	return s
}

func (ts trials) growthSection() pages.Section {
	s := pages.Section{Title: "Figure 7 on traces", Prose: []string{
		"A level has a tenth of a trace's pages, as in the thesis's example, and then more. The thesis shifts the counters after each " +
			"reference with 10 frames in a level; here they shift once in as many references as a level has tens of frames, rounded up. " +
			"Time stamps are ignored. The figures show misses, as hit ratios near 100% are hard to tell apart.",
	}}
	for _, t := range ts {
		points := []point{{t.frames(), t.one(), t.three(levelled)}}
		for _, share := range t.shares {
			points = append(points, point{t.framesAt(share), t.grown(flatOne, share), t.grown(flatThree, share)})
		}
		one, three := plots.Series{Name: oneLevel}, plots.Series{Name: "three levels, kept full"}
		for _, p := range points {
			one.Points = append(one.Points, plots.Point{X: float64(p.x), Y: 100 * (1 - p.one.Mean(study.HitRatio))})
			three.Points = append(three.Points, plots.Point{X: float64(p.x), Y: 100 * (1 - p.three.Mean(study.HitRatio))})
		}
		s.Figures = append(s.Figures, pages.Figure{Caption: "Misses by frames on " + t.input.Name + ".", Chart: plots.XY{
			X: plots.Axis{Label: overFrames.label, FromZero: true}, Y: plots.Axis{Label: "Miss ratio (%)", FromZero: true},
			Series: []plots.Series{one, three}, Lines: true, Marks: true,
		}})
	}
	return s
}
