package replacement

import (
	"github.com/hmsim/hmsim/policies/internal/catalog"
	"github.com/hmsim/hmsim/policies/internal/kit"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

func init() {
	catalog.RegisterReplacer(catalog.Definition[struct{}]{
		Name:    "arc",
		Summary: "balances pages seen once against pages seen again, guided by its recent victims",
		Source:  "Megiddo and Modha, 2003",
		Knows:   paging.References,
	}, func(pool paging.Pool, _ struct{}) (paging.Replacer, error) {
		return &arc{c: pool.Frames, ListSet: kit.NewListSet()}, nil
	})
}

// arc is the adaptive replacement cache, with the paper's names.
type arc struct {
	kit.ListSet
	c int
	// p is the target size of T1.
	p float64
	// foundIn is the history that held the missed page, from its Miss to its Insert.
	foundIn kit.ListID
}

// T1 holds pages seen once and T2 pages seen again; B1 and B2 remember their victims.
const arcT1, arcT2, arcB1, arcB2 kit.ListID = 1, 2, 3, 4

func (a *arc) Hit(access paging.Access) { a.Move(access.Page, arcT2) }

func (a *arc) Miss(page paging.PageID) {
	switch list, in1, in2 := a.ListOf(page), float64(a.Len(arcB1)), float64(a.Len(arcB2)); list {
	case arcB1:
		a.p, a.foundIn = min(a.p+max(in2/in1, 1), float64(a.c)), arcB1
	case arcB2:
		a.p, a.foundIn = max(a.p-max(in1/in2, 1), 0), arcB2
	}
}

// Victim is the paper's REPLACE.
func (a *arc) Victim() paging.PageID {
	from, to := arcT2, arcB2
	if once := float64(a.Len(arcT1)); a.Len(arcT2) == 0 || once > 0 && (once > a.p || once == a.p && a.foundIn == arcB2) {
		from, to = arcT1, arcB1
	}
	page := a.Oldest(from)
	a.Move(page, to)
	return page
}

// Insert trims the histories as the paper's case IV does, but afterwards, so that
// the bounds hold however many victims were taken ahead of need.
func (a *arc) Insert(page paging.PageID) {
	if a.foundIn != kit.NoList {
		a.Move(page, arcT2)
		a.foundIn = kit.NoList
		return
	}
	// A prefetched page had no Miss, and may still be in a history.
	a.Move(page, arcT1)
	if a.Len(arcT1)+a.Len(arcB1) > a.c {
		a.Move(a.Oldest(arcB1), kit.NoList)
	} else if a.Len(arcT1)+a.Len(arcB1)+a.Len(arcT2)+a.Len(arcB2) > 2*a.c {
		a.Move(a.Oldest(arcB2), kit.NoList)
	}
}

func (a *arc) Remove(page paging.PageID) { a.Move(page, kit.NoList) }

func (a *arc) Annotate(page paging.PageID) string {
	if a.ListOf(page) == arcT2 {
		return "T2"
	}
	return "T1"
}
