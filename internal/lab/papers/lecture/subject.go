package lecture

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hmsim/hmsim/internal/lab/study"
)

const (
	// usualPercent is the share of the footprint that memory holds, unless its size is varied.
	usualPercent = 25
	// usualPoolPercent is the share of the frames in the pool of the timed system.
	usualPoolPercent = 25
	// leastFrames leaves room for a pool, a prefetch buffer and two tiers.
	leastFrames = 4
)

// A subject is a trace with the sizes that follow from its footprint, and with its runs once there are any.
type subject struct {
	study.Input
	// number tells its plans from those of other traces.
	number int
	// frames is the usual size of memory, and sizes are all that are tried.
	frames int
	sizes  []int
	// pools and buffer are the frames among the usual ones that are kept free, or set aside for prefetches.
	pools   []int
	buffer  int
	results study.Results
}

func subjects(s study.Setup, results study.Results) (all []subject) {
	inputs := s.Inputs
	if s.Quick && !s.Own {
		inputs = inputs[:1]
	}
	for i, in := range inputs {
		footprint := int(in.Facts.FootprintPages)
		frames := share(footprint, usualPercent, leastFrames)
		all = append(all, subject{
			Input: in, number: i + 1, frames: frames, buffer: share(frames, 10, 1), results: results,
			sizes: shares(footprint, study.Pick(s, []int{10, usualPercent, 50}, []int{usualPercent}), leastFrames),
			pools: shares(frames, study.Pick(s, []int{10, usualPoolPercent, 50}, []int{usualPoolPercent}), 1),
		})
	}
	return all
}

// share rounds up, as a tier's size does.
func share(whole, percent, least int) int { return max((whole*percent+99)/100, least) }

func shares(whole int, percents []int, least int) []int {
	return slices.Compact(study.Each(percents, func(percent int) int { return share(whole, percent, least) }))
}

func (t subject) usualPool() int { return share(t.frames, usualPoolPercent, 1) }

func labels(traces []subject) string {
	return study.Labels(study.Each(traces, func(t subject) study.Input { return t.Input })...)
}

// A system is the lecture's or the timed one, and begins the names of its plans.
type system string

const (
	plain system = ""
	timed system = "timed-"
)

func (t subject) planName(on system, topic string) string {
	return fmt.Sprintf("%s%s-%d", on, topic, t.number)
}

func (t subject) sized(policy string, frames int) study.Runs {
	return t.results[t.planName(plain, "policies")].By(policy).At(sizeKey, study.InPages(frames))
}

func (t subject) under(on system, policy string) study.Runs {
	return t.results[t.planName(on, "policies")].By(policy).At(sizeKey, study.InPages(t.frames))
}

// pooling returns the run with a pool of some frames, which may be none.
func (t subject) pooling(on system, pool int) study.Runs {
	if pool == 0 {
		return t.under(on, pooledPolicy)
	}
	return t.results[t.planName(on, "buffering")].At(poolKey, strconv.Itoa(pool))
}

func (t subject) prefetching(on system, p prefetcher) study.Runs {
	if p == noPrefetch {
		return t.under(on, prefetchPolicy)
	}
	runs := t.results[t.planName(on, "prefetch")]
	for i, value := range t.values(p) {
		runs = runs.At(prefetchKeys[i], value)
	}
	return runs
}

// values has a prefetcher's value for each of prefetchKeys.
func (t subject) values(p prefetcher) []string {
	buffer := 0
	if p.buffered {
		buffer = t.buffer
	}
	return []string{p.kind, strconv.Itoa(p.degree), strconv.Itoa(buffer)}
}
