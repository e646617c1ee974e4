package multilevel

import (
	"math"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/lab/study"
)

// The thesis's example in section 3.4.
const (
	levels           = 3
	thesisFrames     = 10
	thesisPages      = 100
	thesisReferences = 1000
)

// The policies. Plain aging takes three levels as one pool, and so faults as one level of their total size would.
const (
	aging        = "aging"
	levelled     = "nlevel-aging"
	levelledNRU  = "nlevel-nru"
	levelledFIFO = "nlevel-fifo"
)

const (
	oneLevel      = "one level"
	equalCapacity = "equal capacity"
)

// A reading is one way to settle what the thesis leaves open in its N-level aging.
type reading struct{ name, policy, misdirected string }

// A rule for full levels has a reading for each time at which pages may move.
type rule struct {
	name     string
	readings []reading
}

var (
	keptFull = rule{"levels kept full", []reading{
		{"kept full", levelled, levelled + ":misdirect=true"},
		{"kept full, tick", levelled + ":relevel=tick", levelled + ":relevel=tick,misdirect=true"},
	}}
	asPrinted = rule{"the rule as printed", []reading{
		{"as printed", levelled + ":keep_full=false", levelled + ":keep_full=false,misdirect=true"},
		{"as printed, tick", levelled + ":keep_full=false,relevel=tick", levelled + ":keep_full=false,relevel=tick,misdirect=true"},
	}}
	readings = slices.Concat(keptFull.readings, asPrinted.readings)

	directed    = study.Each(readings, func(r reading) string { return r.policy })
	misdirected = study.Each(readings, func(r reading) string { return r.misdirected })
)

func readingsSection() pages.Section {
	return pages.Section{Title: "The systems", Prose: []string{
		"One level is DRAM under aging. Three levels add two memories of the same size, two and three times as slow. " +
			"The equal-capacity control runs plain aging over those three as one pool, so it has their frames but not the " +
			"N-level algorithm. The misdirected control swaps the roles of levels 2 and 3.",
		"N-level aging runs in four readings. As printed (keep_full=false), a displaced page goes to the level that equation 1 names, " +
			"and may push a page to swap while another level is empty. Kept full is our addition and the policy's default: " +
			"it uses a free frame first. In the pseudo-code a page moves only when it is displaced; in the readings marked tick " +
			"(relevel=tick) pages also move whenever the counters shift, as in the thesis's Figure 6.",
		"Claims are judged at the thesis's rate of ticks, one reference for every ten frames of a level. Ticks further apart let the " +
			"counters remember more, which can change the order of the systems, so the opening table has those too.",
		"The thesis's Hit / Miss ratio is read as hits over references. First touches are misses.",
	}}
}

var sizeKeys = []string{"tiers.dram.size", "tiers.scm1.size", "tiers.scm2.size"}

const tickKey = "os.tick"

func sizes(frames ...int) []string { return study.Each(frames, study.InPages) }

func equalSizes(count, frames int) []string { return slices.Repeat(sizes(frames), count) }

// tickPeriod keeps the thesis's proportion of one reference to ten frames. The counters then remember the
// same share of a level whatever its size, and the host's work for a reference does not grow with it.
func tickPeriod(frames int) int { return ceilDiv(frames, thesisFrames) }

func tick(frames int) string { return inReferences(tickPeriod(frames)) }

func inReferences(count int) string { return strconv.Itoa(count) + "refs" }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// settings pairs values with the first of some keys.
func settings(keys, values []string) (set []study.Setting) {
	for i, value := range values {
		set = append(set, study.Setting{Key: keys[i], Value: value})
	}
	return set
}

// at keeps the runs at which the first of some keys have these values.
func at(runs study.Runs, keys, values []string) study.Runs {
	for _, s := range settings(keys, values) {
		runs = runs.At(s.Key, s.Value)
	}
	return runs
}

// A system has the preset and the settings of a memory, all but its sizes.
type system struct {
	name, preset string
	levels       int
	set          []study.Setting
}

var (
	flatOne    = system{"one", "paging", 1, nil}
	flatThree  = system{"three", "three-level", levels, nil}
	timedOne   = system{"timed-one", "hybrid", 1, []study.Setting{{Key: "tier_order", Value: "dram"}}}
	timedThree = system{"timed-three", "hybrid", levels, []study.Setting{
		{Key: "tier_order", Value: "dram,scm1,scm2"},
		{Key: "tiers.scm1.device", Value: "pcm-lee09-through"},
		{Key: "tiers.scm2.device", Value: "cxl-ddr4"},
	}}
)

func hitsOf(t experiments.TierResult) float64 { return float64(t.ReadHits + t.WriteHits) }

func times(factor float64) string {
	if math.IsNaN(factor) {
		return study.Absent
	}
	return study.Number(factor, 2) + "×"
}
