// Package kernel is the OS: it keeps frames and swap, tells a policy of faults
// and ticks, and carries out and charges what the policy decides.
//
// A decision changes the mappings at once, so the policy always sees a settled
// memory. Its cost follows when the policy returns: software time on the core,
// and jobs that move the data in the background. A reference to a page whose
// job is unfinished waits for it.
package kernel

import (
	"errors"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Processor is the hardware that the kernel runs on.
type Processor interface {
	// FinishLoads waits for the loads in flight, as an exception does.
	FinishLoads()
	// Run makes a process the one whose references follow.
	Run(layout.ProcessID)
	// Invalidate removes a page from the TLBs.
	Invalidate(pagetable.Space, units.Address)
	// Flush removes a range from the caches and appends its dirty lines to a list.
	Flush(from units.PhysicalAddress, size units.Bytes, dirty []units.PhysicalAddress) []units.PhysicalAddress
}

// Setup is what a kernel is made from.
type Setup struct {
	config.OS
	Policy policies.Choice
	Seed   uint64
	Tiers  []policies.Tier
	// TLBs and caches that references bypass cost nothing to maintain.
	UsesTLB, UsesCaches bool
	// Survey is needed by a policy that knows the future.
	Survey *replay.Survey
	// Processes has an entry for each trace.
	Processes []ProcessSetup
	Spaces    layout.Spaces
	// Merged is set if time stamps, not the scheduler, say which process runs.
	Merged bool
	// OnStep, if set, hears of the state after each reference.
	OnStep func(Step)

	Timeline *timeline.Timeline
	Memory   memory.Port
	// Flat offers the tiers of Memory for shortcuts, or is nil if none may be taken.
	Flat []*memory.FlatTier
	Disk *parts.SwapDisk
}

// ProcessSetup describes a process.
type ProcessSetup struct {
	// Pins holds lists of pins, each in address order. An earlier list goes before a later.
	Pins [][]trace.Pin
}

// A Kernel manages the memory of one run.
type Kernel struct {
	setup     Setup
	pageSize  units.Bytes
	pageShift uint
	// pageRead is the time in which the swap device reads a page.
	pageRead units.Time

	processes []process
	cpus      []*cpu
	liveCores int
	// cpu is the core that the kernel runs on at the moment, and thread is that core's.
	cpu    *cpu
	thread *timeline.Thread

	table     *pagetable.Table
	tableBase units.PhysicalAddress
	pages     []page
	tiers     []tier
	blocks    blocks
	// lifted lists the pages that the policy lifted in the call in progress.
	lifted []pagetable.PageID
	// inUse is the page whose reference the policy is hearing of, and placing the one that it is placing, if any.
	inUse, placing pagetable.PageID

	policy   policies.Policy
	observer policies.Observer
	trapper  policies.Trapper
	timer    timer
	sampler  sampler
	future   future
	usedSeed bool
	// countsWear is set under the least-worn allocator.
	countsWear bool
	bare       bool

	buffering  buffering
	prefetcher prefetcher
	// displacing is set while the policy makes room for a prefetched page.
	displacing bool

	// due is when the kernel next wants a turn before a reference.
	due units.Time

	bill   bill
	jobs   jobs
	counts Counts
}

// New returns a kernel with empty frames and a new instance of its policy.
// It needs a call of Attach for each core.
func New(setup Setup) (*Kernel, error) {
	pageSize := setup.PageSizes[0]
	k := &Kernel{setup: setup, pageSize: pageSize, pageShift: pageSize.Shift(), inUse: noPage, placing: noPage}
	k.pageRead, _ = setup.Disk.Latency(pageSize)
	k.processes = make([]process, len(setup.Processes))
	k.tableBase = units.PhysicalAddress(setup.Tiers[0].Frames) * units.PhysicalAddress(pageSize)
	k.table = pagetable.New(pagetable.Options{PageSize: pageSize, NodeBase: k.tableBase})
	k.jobs.connect(setup, k.stopAwaiting)

	var err error
	k.setup.Tiers = slices.Clone(setup.Tiers)
	if k.prefetcher, err = newPrefetcher(setup.Prefetch, k.setup.Tiers); err != nil {
		return nil, err
	}
	if k.blocks, err = newBlocks(k.setup); err != nil {
		return nil, err
	}
	for i, described := range setup.Tiers {
		k.tiers = append(k.tiers, newTier(layout.Base(i), pageSize, described.Frames, k.blocks.largest()))
		k.tiers[i].capacity = k.setup.Tiers[i].Frames
	}
	err = Guard(func() (err error) {
		k.policy, err = setup.Policy.New(view{k: k})
		if err == nil {
			err = k.connectPolicy()
		}
		return err
	})
	return k, err
}

func (k *Kernel) connectPolicy() error {
	k.observer, _ = k.policy.(policies.Observer)
	k.trapper, _ = k.policy.(policies.Trapper)
	k.timer = newTimer(k.policy, k.setup.Tick)
	if k.setup.Policy.Knows == policies.Future {
		k.future.survey = k.setup.Survey
	}
	err := errors.Join(k.connectSampler(), k.connectBuffering(), k.connectAllocator())
	k.bare = k.isBare()
	return err
}

// Table returns the page table, which the processor reads and sets bits in.
func (k *Kernel) Table() *pagetable.Table { return k.table }

// TableBase returns where the page table's nodes begin: in the first tier, after its frames.
func (k *Kernel) TableBase() units.PhysicalAddress { return k.tableBase }

// PageSize returns the size of a page.
func (k *Kernel) PageSize() units.Bytes { return k.pageSize }

// Marks returns the bits that hardware sets on an access.
func (k *Kernel) Marks(reads, writes bool) pagetable.Entry {
	marks := pagetable.Referenced
	if reads && k.setup.Policy.ReadBit {
		marks |= pagetable.Read
	}
	if writes {
		marks |= pagetable.Modified
	}
	return marks
}

// UsedSeed reports whether the policy asked for the seed.
func (k *Kernel) UsedSeed() bool { return k.usedSeed }

// Notes returns what the policy has to say about the run.
func (k *Kernel) Notes() []string {
	if noter, ok := k.policy.(policies.Noter); ok {
		return noter.Notes()
	}
	return nil
}
