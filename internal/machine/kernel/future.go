package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// future follows a run through its survey. Without a survey it does nothing.
type future struct {
	survey   *replay.Survey
	position policies.Position
	nextUse  []policies.Position
}

func (f *future) add(table *pagetable.Table, id pagetable.PageID) {
	if f.survey != nil {
		f.nextUse = append(f.nextUse, f.survey.FirstUse(table.Place(id)))
	}
}

func (f *future) touch(id pagetable.PageID) {
	if f.survey != nil {
		f.nextUse[id] = f.survey.UseAfter(f.position)
		f.position++
	}
}
