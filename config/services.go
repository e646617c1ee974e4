package config

import (
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// Buffering keeps a pool of free frames, in which evicted pages stay until their frame is needed.
type Buffering struct {
	Low  int `key:"low" min:"0" max:"1000000000" doc:"free frames below which the kernel evicts ahead of need; 0 for no page buffering"`
	High int `key:"high" min:"0" max:"1000000000" unless:"os.buffering.low=0" doc:"free frames up to which it then evicts; 0 for the same as low"`
}

// Predictor says how the kernel chooses pages to prefetch.
type Predictor string

// The values of Prefetch.Kind.
const (
	NoPrefetch     Predictor = "none"
	PrefetchNext   Predictor = "next"
	PrefetchStride Predictor = "stride"
	PrefetchHints  Predictor = "hints"
)

// Insertion says how a policy should treat a prefetched page that is not used yet.
type Insertion string

// The values of Prefetch.Insert.
const (
	InsertAsDemand Insertion = "demand"
	InsertAsVictim Insertion = "victim"
)

// Prefetch describes the loading of pages ahead of their use. By default a prefetch
// costs as much software as a minor fault in the preset hybrid, which is our choice.
type Prefetch struct {
	Kind     Predictor  `key:"kind" oneof:"none,next,stride,hints" default:"none" doc:"prefetch the pages after a fault, those along a stride seen twice, or those that the workload hints at"`
	Degree   int        `key:"degree" min:"1" max:"1024" default:"4" unless:"os.prefetch.kind=hints" doc:"pages in each prediction"`
	Distance int        `key:"distance" min:"1" max:"1000000" default:"1" unless:"os.prefetch.kind=hints" doc:"steps from the page in use to the first page predicted"`
	Buffer   int        `key:"buffer" min:"0" max:"1000000000" doc:"frames set aside to hold prefetched pages until their use; 0 gives such pages to the policy at once"`
	Tier     string     `key:"tier" doc:"the tier of that buffer, or the one preferred for prefetched pages while it has free frames; empty for the first tier's buffer or the policy's choice"`
	Insert   Insertion  `key:"insert" oneof:"demand,victim" default:"demand" unless:"os.prefetch.buffer!=0: os.prefetch.buffer holds the unused pages" doc:"without a buffer, treat an unused prefetched page as any other, or as the next victim"`
	Cost     units.Time `key:"cost" max:"10s" default:"1us" doc:"software time of prefetching a page"`
}

func (c Config) checkServices() error {
	if !c.OS.Enabled {
		return nil
	}
	if b := c.OS.Buffering; b.Low > 0 && b.High != 0 && b.High < b.Low {
		return c.history.fault(c.history.latest("os.buffering.high", "os.buffering.low"),
			"os.buffering.high (%d) is below os.buffering.low (%d)", b.High, b.Low)
	}
	if p := c.OS.Prefetch; p.Kind != NoPrefetch && p.Tier != "" && c.tierIndex(p.Tier) < 0 {
		return c.history.fault("os.prefetch.tier", "%w", input.Unknown("tier", p.Tier, c.tierNames()))
	}
	return nil
}
