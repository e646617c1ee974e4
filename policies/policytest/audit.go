package policytest

import (
	"fmt"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
)

// A violation is a step, or a count, that cannot follow from the steps before it.
type violation struct{ error }

func violated(format string, args ...any) error { return violation{fmt.Errorf(format, args...)} }

// An audit follows the pages of a run. It learns which are dirty from the
// references alone, and never from the kernel's bits.
type audit struct {
	buffers, prefetches, superpages bool
	steps                           uint64
	// fetched counts the pages that appeared without a fault, which only a promotion or a prefetch explains.
	fetched uint64
	// held has the pages in a frame after the latest step; dirty, those of them written since they came.
	held  map[experiments.Page]experiments.FrameState
	dirty map[experiments.Page]bool
	// owed counts the times that a dirty page has left memory.
	owed uint64
}

func newAudit(cfg config.Config) *audit {
	return &audit{
		buffers: cfg.OS.Buffering.Low > 0, prefetches: cfg.OS.Prefetch.Kind != config.NoPrefetch,
		superpages: len(cfg.OS.PageSizes) > 1, dirty: map[experiments.Page]bool{},
	}
}

func (a *audit) step(step experiments.Step) error {
	held, err := a.locate(step)
	if err != nil {
		return err
	}
	before, was := a.held[step.Page]
	if !step.Faulted && (!was || before.Unmapped) {
		return violated("page %#x was not resident, yet a reference to it did not fault", step.Page.Number)
	}
	// A fault on a resident page shows that a tick evicted it first. With page buffering, it may have kept its frame.
	if step.Faulted && !a.buffers && a.dirty[step.Page] {
		a.left(step.Page)
	}
	if step.Write {
		a.dirty[step.Page] = true
	}
	for page := range a.dirty {
		if _, stays := held[page]; !stays {
			a.left(page)
		}
	}
	a.held, a.steps = held, step.Number
	return nil
}

func (a *audit) left(page experiments.Page) {
	delete(a.dirty, page)
	a.owed++
}

// locate returns the frame of each page in memory.
func (a *audit) locate(step experiments.Step) (map[experiments.Page]experiments.FrameState, error) {
	held := make(map[experiments.Page]experiments.FrameState, len(a.held)+1)
	for _, tier := range step.Tiers {
		if len(tier.Frames) > tier.Capacity {
			return nil, violated("tier %s uses %d frames, but has %d", tier.Name, len(tier.Frames), tier.Capacity)
		}
		for _, frame := range tier.Frames {
			if frame.Empty {
				continue
			}
			if _, twice := held[frame.Page]; twice {
				return nil, violated("page %#x is in two frames, the second in tier %s", frame.Page.Number, tier.Name)
			}
			if _, was := a.held[frame.Page]; !was && !a.prefetches && frame.Page != step.Page {
				if !a.superpages {
					return nil, violated("page %#x appeared in tier %s without a fault", frame.Page.Number, tier.Name)
				}
				a.fetched++
			}
			held[frame.Page] = frame
		}
	}
	return held, nil
}

// finish compares the writes to swap with those owed. Services can add to them: a
// pooled page is cleaned without leaving, and a page may leave and be prefetched within one step.
// So can a dirty superpage, which writes all its pages.
func (a *audit) finish(result experiments.Result) error {
	switch writes := result.Swap.Writes; {
	case writes < a.owed:
		return violated("a dirty page was lost: %d left memory, but %d were written to swap", a.owed, writes)
	case a.fetched > fetchedPages(result):
		return violated("%d pages appeared without a fault, but promotions fetched %d", a.fetched, fetchedPages(result))
	case writes > a.owed && !a.buffers && !a.prefetches && !a.superpages:
		return violated("%d pages were written to swap, but only %d dirty ones left memory", writes, a.owed)
	}
	return nil
}

// fetchedPages counts the pages that promotions loaded.
func fetchedPages(result experiments.Result) uint64 {
	if result.Superpages == nil {
		return 0
	}
	return result.Superpages.FetchedPages
}
