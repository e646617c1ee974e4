package tiering

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

type nlevelAgingParameters struct {
	Bits      int    `key:"bits" doc:"width of a page's counter: the intervals that it remembers" min:"1" max:"32"`
	Relevel   string `key:"relevel" doc:"fault moves a page only when another displaces it; tick also moves it when its counter changes" oneof:"fault,tick"`
	Misdirect bool   `key:"misdirect" doc:"the thesis's control: pages meant for level 2 go to level 3, and the reverse"`
	KeepFull  bool   `key:"keep_full" doc:"use a free frame before pushing pages further down; false is the printed pseudo-code, which can swap while a level is empty"`
	Interval  uint64 `key:"interval" doc:"periods of os.tick between shifts of the counters" min:"1" max:"1000000000"`
}

func init() {
	catalog.Register(catalog.Definition[nlevelAgingParameters]{
		Name:     "nlevel-aging",
		Summary:  "aging in each level; a victim goes straight to the level that its counter's leading zeros name",
		Source:   "Oren, 2015, section 2.7",
		Knows:    paging.Bits,
		Defaults: nlevelAgingParameters{Bits: 8, Relevel: "fault", KeepFull: true, Interval: 1},
	}, newNLevelAging)
}

// nlevelAging inserts a page into the first level. A full level makes room by
// inserting its page of lowest counter into the level that suits that page's age.
type nlevelAging struct {
	nlevelAgingParameters
	*tiering
	levels   []agingLevel
	counters *kit.Ages
	timer    intervalTimer
	// misplaced holds the pages that the last shift found in the wrong level, with relevel=tick.
	misplaced []paging.PageID
}

func newNLevelAging(m paging.Memory, p nlevelAgingParameters) (paging.Policy, error) {
	if err := p.suits(m); err != nil {
		return nil, err
	}
	n := &nlevelAging{nlevelAgingParameters: p, counters: kit.NewAges(p.Bits), timer: intervalTimer{interval: p.Interval}}
	for i := range m.Tiers() {
		n.levels = append(n.levels, n.newLevel(m, paging.TierID(i)))
	}
	n.tiering = newTiering(m, n.levels...)
	n.demote = n.displace
	return n, nil
}

func (p nlevelAgingParameters) relevels() bool { return p.Relevel == "tick" }

func (p nlevelAgingParameters) suits(m paging.Memory) error {
	switch {
	case p.Misdirect:
		return needTiers(m, 3, "misdirect swaps levels 2 and 3")
	case p.relevels():
		return needTiers(m, 2, "relevel=tick moves pages between levels")
	case !p.KeepFull && len(m.Tiers()) < 3:
		return errors.New("keep_full=false has no effect with relevel=fault on fewer than 3 tiers, where no page can skip a level")
	}
	return nil
}

func (n *nlevelAging) Place(f paging.Fault) paging.TierID {
	n.counters.Reset(f.Page)
	return n.tiering.Place(f)
}

// standing is a page's counter with its R bit on the left, as aging ranks pages.
func (n *nlevelAging) standing(page paging.PageID) uint64 {
	return n.counters.With(page, n.memory.Referenced(page))
}

// proportionate is Equation 1, with levels counted from 0.
func (n *nlevelAging) proportionate(counter uint64) paging.TierID {
	zeros := n.Bits - bits.Len64(counter)
	zerosPerLevel := (n.Bits + len(n.levels) - 1) / len(n.levels)
	return paging.TierID(max(zeros-1, 0) / zerosPerLevel)
}

func (n *nlevelAging) direct(level paging.TierID) paging.TierID {
	if n.Misdirect && (level == 1 || level == 2) {
		return 3 - level
	}
	return level
}

// home is the level where a page belongs just after a tick.
func (n *nlevelAging) home(page paging.PageID) paging.TierID {
	return n.direct(n.proportionate(n.counters.Get(page)))
}

// displace is step 1.3.3.1.3 of the pseudo-code.
func (n *nlevelAging) displace(victim paging.Fault, from paging.TierID) {
	if from == n.last() {
		n.send(victim, paging.NoTier)
		return
	}
	next := from + 1
	to := max(n.direct(max(n.proportionate(n.standing(victim.Page)), next)), next)
	for level := to; n.KeepFull && level >= next; level-- {
		if n.memory.Free(level) > 0 {
			n.send(victim, level)
			return
		}
	}
	n.send(victim, n.makeRoom(to))
}

func (n *nlevelAging) Tick(periods uint64) {
	// After one shift more than it has bits, every counter is zero and nothing changes.
	shifts := min(n.timer.advance(periods), uint64(n.Bits)+1)
	if shifts == 0 {
		return
	}
	for _, a := range n.areas {
		a.Tick(1)
	}
	if !n.relevels() {
		n.shift(shifts)
		return
	}
	for range shifts {
		n.shift(1)
		n.relevel()
	}
}

func (n *nlevelAging) shift(places uint64) {
	n.counters.Shift(places)
	for _, level := range n.levels {
		level.shifted()
	}
}

// relevel moves the misplaced pages: first down, which frees frames, then up.
// The highest counters go first.
func (n *nlevelAging) relevel() {
	slices.SortFunc(n.misplaced, func(a, b paging.PageID) int {
		return cmp.Or(cmp.Compare(n.counters.Get(b), n.counters.Get(a)), cmp.Compare(a, b))
	})
	for _, page := range n.misplaced {
		at, home := n.memory.TierOf(page), n.home(page)
		if at != paging.NoTier && at < home && (!n.KeepFull || n.memory.Free(home) > 0) {
			n.migrate(page, home)
		}
	}
	for _, page := range n.misplaced {
		at, home := n.memory.TierOf(page), n.home(page)
		if at > home && n.makesWay(home, page) {
			n.migrate(page, home)
		}
	}
	n.misplaced = n.misplaced[:0]
}

// makesWay reports whether a level has a free frame, or a page that is less use than this one.
func (n *nlevelAging) makesWay(level paging.TierID, page paging.PageID) bool {
	return n.memory.Free(level) > 0 || n.hasUnused(level) ||
		n.counters.Get(n.levels[level].lowest()) < n.counters.Get(page)
}

func (n *nlevelAging) Annotate(page paging.PageID) string {
	return fmt.Sprintf("%0*b", n.Bits, n.counters.Get(page))
}

func (n *nlevelAging) Notes() []string { return n.timer.notes("interval", "no page aged") }
