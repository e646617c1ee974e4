package policies

import "errors"

// An area is one Replacer with its pages. It applies the rules for prefetched
// pages, so that no replacer has to.
type area struct {
	memory   Memory
	replacer Replacer
	// These are the replacer again, or nil.
	observer Observer
	misses   MissObserver
	ticker   Ticker

	// expendable pages are kept from the replacer, which could clear their R bits,
	// until they are seen to be used.
	expendable pageList
	// unused lists the other prefetched pages, if the replacer observes hits.
	unused pageList
}

func newArea(pool Pool, choice replacerChoice) (*area, error) {
	replacer, err := choice.newReplacer(pool)
	switch {
	case err != nil:
		return nil, err
	case replacer == nil:
		return nil, errors.New("its registration built nothing")
	case is[Sampler](replacer), is[Trapper](replacer):
		return nil, errors.New("a Replacer gets no samples or traps; implement Policy instead")
	case is[Observer](replacer) && choice.Knows < References:
		return nil, errors.New(choice.Name + " declares that it knows " + choice.Knows.String() + ", but its Hit method needs references")
	}
	a := &area{memory: pool.Memory, replacer: replacer}
	a.observer, _ = replacer.(Observer)
	a.misses, _ = replacer.(MissObserver)
	a.ticker, _ = replacer.(Ticker)
	return a, nil
}

// expect announces a page before room is made for it.
func (a *area) expect(f Fault) {
	if a.expendable.Len() > 0 {
		a.admitUsed()
	}
	if a.misses != nil && !f.Prefetch {
		a.misses.Miss(f.Page)
	}
}

func (a *area) insert(f Fault) {
	if f.Prefetch && f.Expendable {
		a.expendable.Push(f.Page)
		return
	}
	if f.Prefetch && a.observer != nil {
		a.unused.Push(f.Page)
	}
	a.replacer.Insert(f.Page)
}

// victim gives up a page, as the fault that would insert it in another area.
func (a *area) victim() Fault {
	if a.expendable.Len() > 0 {
		if a.admitUsed(); a.expendable.Len() > 0 {
			return Fault{Access: Access{Page: a.expendable.Pop()}, Prefer: NoTier, Prefetch: true, Expendable: true}
		}
	}
	page := a.replacer.Victim()
	return Fault{Access: Access{Page: page}, Prefer: NoTier, Prefetch: a.unused.Len() > 0 && a.unused.Discard(page)}
}

func (a *area) remove(page PageID) {
	if !a.expendable.Discard(page) {
		a.unused.Discard(page)
		a.replacer.Remove(page)
	}
}

// admitUsed leaves an unused page, or none, first among the expendable ones.
func (a *area) admitUsed() {
	for a.expendable.Len() > 0 && a.memory.Referenced(a.expendable.Oldest()) {
		a.admit(a.expendable.Oldest())
	}
}

// admit inserts a prefetched page afresh: its first use is not a sign of reuse.
func (a *area) admit(page PageID) {
	a.remove(page)
	if a.misses != nil {
		a.misses.Miss(page)
	}
	a.replacer.Insert(page)
}

func (a *area) Hit(access Access) {
	if a.expendable.Contains(access.Page) || a.unused.Contains(access.Page) {
		a.admit(access.Page)
		return
	}
	a.observer.Hit(access)
}

func (a *area) Tick(periods uint64) {
	for page := range a.expendable.All() {
		if a.memory.Referenced(page) {
			a.admit(page)
		}
	}
	a.ticker.Tick(periods)
}

func (a *area) annotate(page PageID) string {
	if annotator, ok := a.replacer.(Annotator); ok && !a.expendable.Contains(page) {
		return annotator.Annotate(page)
	}
	return ""
}

func (a *area) notes() []string {
	if noter, ok := a.replacer.(Noter); ok {
		return noter.Notes()
	}
	return nil
}

// placer is the part of a plain policy that costs nothing between faults.
type placer interface {
	Policy
	Reclaimer
	Annotator
	Noter
}

// expose returns a policy that gets hits and ticks only if the area's replacer wants them.
func (a *area) expose(p placer, observer Observer, ticker Ticker) Policy {
	switch {
	case a.observer != nil && a.ticker != nil:
		return struct {
			placer
			Observer
			Ticker
		}{p, observer, ticker}
	case a.observer != nil:
		return struct {
			placer
			Observer
		}{p, observer}
	case a.ticker != nil:
		return struct {
			placer
			Ticker
		}{p, ticker}
	}
	return struct{ placer }{p}
}
