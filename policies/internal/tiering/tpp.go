package tiering

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

type tppParameters struct {
	WatermarkPercent float64 `key:"watermark_percent" doc:"percentage of each tier but the last that demotion frees at every tick" min:"0" max:"50"`
	ScanInterval     uint64  `key:"scan_interval" doc:"periods of os.tick between scans that set hint faults in the slower tiers" min:"1" max:"1000000000"`
	ScanPages        uint64  `key:"scan_pages" doc:"most pages of a tier that one scan covers" min:"1" max:"1000000000"`
	ActiveOnly       bool    `key:"active_only" doc:"promote only pages of the active list, so that a cold page needs two hint faults"`
}

func init() {
	catalog.Register(catalog.Definition[tppParameters]{
		Name:     "tpp",
		Summary:  "demotes inactive pages ahead of need, and promotes active pages on hint faults",
		Source:   "in the style of Maruf et al., 2023",
		Knows:    paging.Bits,
		Defaults: tppParameters{WatermarkPercent: 2, ScanInterval: 1, ScanPages: 64, ActiveOnly: true},
	}, newTPP)
}

// tpp loads every page into the first tier, and demotes where Linux would swap.
// A scanner traps the pages of the slower tiers to learn which are in use.
type tpp struct {
	tppParameters
	*tiering
	nodes   []*tppNode
	scanner intervalTimer
	// hinted and promoted are set by the first hint fault and the first promotion.
	hinted, promoted bool
}

func newTPP(m paging.Memory, p tppParameters) (paging.Policy, error) {
	if err := needTiers(m, 2, "it promotes and demotes pages"); err != nil {
		return nil, err
	}
	t := &tpp{tppParameters: p, scanner: intervalTimer{interval: p.ScanInterval}}
	for i, tier := range m.Tiers() {
		t.nodes = append(t.nodes, &tppNode{
			memory: m, fast: i == 0, scanPages: p.ScanPages,
			watermark: int(float64(tier.Frames) * p.WatermarkPercent / 100),
		})
	}
	t.tiering = newTiering(m, t.nodes...)
	return t, nil
}

func (t *tpp) Tick(periods uint64) {
	for tier := range t.last() {
		// Demotion ahead of need stops short of pushing a page out to swap.
		for t.memory.Free(tier) < t.nodes[tier].watermark && placement.FirstFree(t.memory, tier+1) != paging.NoTier {
			t.demote(t.areas[tier].Victim(), tier)
		}
	}
	if scans := t.scanner.advance(periods); scans > 0 {
		for _, a := range t.areas[1:] {
			a.Tick(scans)
		}
	}
}

// Trapped is a hint fault.
func (t *tpp) Trapped(a paging.Access) {
	t.hinted = true
	node := t.nodes[t.memory.TierOf(a.Page)]
	if t.ActiveOnly && !node.active.Contains(a.Page) {
		node.activate(a.Page)
		// A page that was demoted with its trap set is waiting already.
		node.unscanned.Discard(a.Page)
		node.unscanned.Push(a.Page)
		return
	}
	t.promoted = true
	t.migrate(a.Page, 0)
	t.nodes[0].activate(a.Page)
}

func (t *tpp) Notes() []string {
	if t.hinted && !t.promoted {
		return []string{"No page took a second hint fault, so none was promoted. A larger scan_pages brings the scanner round sooner."}
	}
	return t.scanner.notes("scan_interval", "no page was promoted")
}

// A tppNode keeps the pages of one tier in an active and an inactive list, as Linux does.
type tppNode struct {
	memory           paging.Memory
	fast             bool
	watermark        int
	scanPages        uint64
	active, inactive kit.List
	// unscanned lists the pages of a slower tier that wait for the scanner.
	unscanned kit.List
}

func (n *tppNode) Insert(page paging.PageID) {
	n.inactive.Push(page)
	if !n.fast {
		n.unscanned.Push(page)
	}
}

func (n *tppNode) activate(page paging.PageID) {
	n.inactive.Remove(page)
	n.active.Push(page)
}

func (n *tppNode) Victim() paging.PageID {
	for {
		for n.inactive.Len() < n.active.Len() {
			page := n.active.Pop()
			n.memory.ClearReferenced(page)
			n.inactive.Push(page)
		}
		page := n.inactive.Oldest()
		if !n.memory.ClearReferenced(page) {
			n.Remove(page)
			return page
		}
		n.activate(page)
	}
}

func (n *tppNode) Remove(page paging.PageID) {
	n.active.Discard(page)
	n.inactive.Discard(page)
	n.unscanned.Discard(page)
}

// Tick runs the scanner so many times.
func (n *tppNode) Tick(scans uint64) {
	for ; scans > 0 && n.unscanned.Len() > 0; scans-- {
		for range min(n.scanPages, uint64(n.unscanned.Len())) {
			n.memory.Trap(n.unscanned.Pop(), paging.TrapAll)
		}
	}
}

func (n *tppNode) Annotate(page paging.PageID) string {
	if n.active.Contains(page) {
		return "active"
	}
	return ""
}
