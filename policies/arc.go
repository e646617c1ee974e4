package policies

func init() {
	RegisterReplacer(Definition[struct{}]{
		Name:    "arc",
		Summary: "balances pages seen once against pages seen again, guided by its recent victims",
		Source:  "Megiddo and Modha, 2003",
		Knows:   References,
	}, func(pool Pool, _ struct{}) (Replacer, error) { return &arc{c: pool.Frames}, nil })
}

// arc is the adaptive replacement cache, with the paper's names. t1 holds pages
// seen once and t2 pages seen again; b1 and b2 remember their victims.
type arc struct {
	c              int
	t1, t2, b1, b2 pageList
	// p is the target size of t1.
	p float64
	// foundIn is the history that held the missed page, from its Miss to its Insert.
	foundIn *pageList
}

func (a *arc) Hit(access Access) {
	if a.t2.Contains(access.Page) {
		a.t2.Renew(access.Page)
		return
	}
	a.t1.Remove(access.Page)
	a.t2.Push(access.Page)
}

func (a *arc) Miss(page PageID) {
	b1, b2 := float64(a.b1.Len()), float64(a.b2.Len())
	switch {
	case a.b1.Discard(page):
		a.p, a.foundIn = min(a.p+max(b2/b1, 1), float64(a.c)), &a.b1
	case a.b2.Discard(page):
		a.p, a.foundIn = max(a.p-max(b1/b2, 1), 0), &a.b2
	}
}

// Victim is the paper's REPLACE.
func (a *arc) Victim() PageID {
	from, to := &a.t2, &a.b2
	if t1 := float64(a.t1.Len()); a.t2.Len() == 0 || t1 > 0 && (t1 > a.p || t1 == a.p && a.foundIn == &a.b2) {
		from, to = &a.t1, &a.b1
	}
	page := from.Pop()
	to.Push(page)
	return page
}

// Insert trims the histories as the paper's case IV does, but afterwards, so that
// the bounds hold however many victims were taken ahead of need.
func (a *arc) Insert(page PageID) {
	if a.foundIn != nil {
		a.t2.Push(page)
		a.foundIn = nil
		return
	}
	// A prefetched page had no Miss.
	a.b1.Discard(page)
	a.b2.Discard(page)
	a.t1.Push(page)
	if a.t1.Len()+a.b1.Len() > a.c {
		a.b1.Pop()
	} else if a.t1.Len()+a.b1.Len()+a.t2.Len()+a.b2.Len() > 2*a.c {
		a.b2.Pop()
	}
}

func (a *arc) Remove(page PageID) {
	a.t1.Discard(page)
	a.t2.Discard(page)
}

func (a *arc) Annotate(page PageID) string {
	if a.t2.Contains(page) {
		return "T2"
	}
	return "T1"
}
