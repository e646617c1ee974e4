package kernel

import (
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/units"
)

// skew is how far a core may run ahead of the others. Requests to memory are
// ordered exactly whatever it is; it bounds the disorder in the shared cache.
const skew = 100 * units.Nanosecond

// A process stays on one core, where it is a fiber of the core's thread.
type process struct {
	id    layout.ProcessID
	fiber int
	cpu   *cpu
	// It can run from readyAt on, once the job that it awaits has ended.
	readyAt units.Time
	awaits  jobID
	exited  bool

	// hasChores asks for a turn after the reference in progress, which may have
	// faulted, and left samples to deliver and pages to predict from.
	hasChores bool
	samples   []policies.Access
	triggers  []pagetable.PageID
	faulted   bool
	counts    ProcessCounts
	footprint uint64
}

// A cpu schedules one core: the process that has been ready longest runs until
// its quantum ends, it waits for swap or for a time stamp, or it exits.
type cpu struct {
	thread    *timeline.Thread
	processor Processor
	processes []*process
	running   *process
	live      int

	// The quantum ends at a time, or after some references.
	sliceEnd       units.Time
	referencesLeft uint64
	syncAt         units.Time
}

// Attach adds a core and the processes that run on it, in the order of its thread's fibers.
func (k *Kernel) Attach(thread *timeline.Thread, processor Processor, processes []layout.ProcessID) {
	c := &cpu{thread: thread, processor: processor, syncAt: timeline.Never}
	for fiber, id := range processes {
		k.processes[id] = process{id: id, fiber: fiber, cpu: c, hasChores: true}
		c.processes = append(c.processes, &k.processes[id])
	}
	k.cpus = append(k.cpus, c)
	thread.OnResume = func() { k.enter(c) }
}

// enter makes a core the one that the kernel runs on.
func (k *Kernel) enter(c *cpu) {
	k.cpu, k.thread, k.jobs.thread = c, c.thread, c.thread
	k.updateDue()
}

func (k *Kernel) ownerOf(id pagetable.PageID) *process {
	if len(k.processes) == 1 {
		return &k.processes[0]
	}
	space, _ := k.table.Place(id)
	return &k.processes[k.setup.Spaces.Process(space)]
}

// Start begins a phase of the run, with the first process of each core.
func (k *Kernel) Start() {
	for _, c := range k.cpus {
		for _, p := range c.processes {
			p.readyAt, p.exited = c.thread.Now(), false
		}
		if c.live = len(c.processes); k.setup.Merged {
			c.live = 1
		}
		if len(k.cpus) > 1 {
			c.syncAt = 0
		}
		if c.running == nil || !k.setup.Merged {
			c.running = c.processes[0]
		}
		c.processor.Run(c.running.id)
		k.enter(c)
		k.beginSlice()
	}
	k.liveCores = len(k.cpus)
	k.startCleaner()
}

func (k *Kernel) beginSlice() {
	c, quantum := k.cpu, k.setup.Quantum
	c.sliceEnd, c.referencesLeft = timeline.Never, 0
	if c.live > 1 && quantum.Time > 0 {
		c.sliceEnd = c.thread.Now() + quantum.Time
	} else if c.live > 1 {
		c.referencesLeft, c.running.hasChores = quantum.References, true
	}
	k.updateDue()
}

// SwitchTo changes the running process, for the price of a context switch. A core
// calls it only for merged traces, whose order leaves nothing to schedule.
func (k *Kernel) SwitchTo(id layout.ProcessID) {
	c := k.cpu
	c.processor.FinishLoads()
	if !c.running.exited {
		c.running.counts.Finish = c.thread.Now()
	}
	c.thread.Spend(k.setup.ContextSwitch, timeline.Switches)
	c.running = &k.processes[id]
	c.running.counts.Switches++
	c.processor.Run(id)
}

// SleepUntil waits for a time stamp. Other processes run meanwhile if that is worth two switches.
func (k *Kernel) SleepUntil(at units.Time) {
	if k.cpu.live > 1 && at-k.thread.Now() > 2*k.setup.ContextSwitch {
		k.yield(min(at, units.EndOfTime), noJob)
	}
	k.thread.StallUntil(at, timeline.Idle)
}

// await waits for a job. Other processes run meanwhile if it involves the swap device.
func (k *Kernel) await(id jobID) {
	if k.cpu.live > 1 && !k.jobs.endedBy(id, k.thread.Now()) && k.jobs.at(id).usesDisk {
		k.jobs.at(id).watched = true
		k.yield(0, id)
		return
	}
	before := k.thread.Now()
	if k.jobs.wait(id); len(k.cpus) > 1 && k.thread.Now() > before {
		k.thread.Sync()
	}
}

// stopAwaiting keeps the place in line of the processes that waited for a job.
func (k *Kernel) stopAwaiting(id jobID, end units.Time) {
	for i := range k.processes {
		if p := &k.processes[i]; p.awaits == id {
			p.readyAt, p.awaits = max(p.readyAt, end), noJob
		}
	}
}

// yield gives up the core until the process is next in line, after a time and a job.
func (k *Kernel) yield(until units.Time, job jobID) {
	c := k.cpu
	c.processor.FinishLoads()
	leaving := c.running
	leaving.readyAt, leaving.awaits = max(until, c.thread.Now()), job
	if k.dispatch(); c.running != leaving {
		c.thread.SwitchTo(c.running.fiber)
	}
}

// Exit ends the running process's part in a phase. Its fiber must then return.
func (k *Kernel) Exit() {
	c := k.cpu
	c.processor.FinishLoads()
	c.running.exited, c.running.counts.Finish = true, c.thread.Now()
	if c.live--; c.live > 0 {
		k.dispatch()
		c.thread.HandOver(c.running.fiber)
		return
	}
	if k.catchUp(); k.liveCores == 1 {
		k.stopCleaner()
	}
	k.liveCores--
}

// dispatch waits until a process is ready, and makes it the running one.
func (k *Kernel) dispatch() {
	c, j := k.cpu, &k.jobs
	j.swap.arm()
	c.thread.Sync()
	next, at := c.soonest(j)
	for at > max(c.thread.Now(), j.timeline.Now()) {
		c.thread.WakeBy(at)
		j.sleep()
		next, at = c.soonest(j)
	}
	j.stallFor(next.awaits)
	c.thread.StallUntil(at, timeline.Idle)
	if next.awaits = noJob; next != c.running {
		k.SwitchTo(next.id)
	}
	k.beginSlice()
}

// soonest returns the process that is ready first, as far as is known, and watches the jobs of the others.
func (c *cpu) soonest(j *jobs) (first *process, at units.Time) {
	at = timeline.Never
	// Starting after the running process puts it last among equals.
	for i := range c.processes {
		p := c.processes[(c.running.fiber+1+i)%len(c.processes)]
		if p.exited {
			continue
		}
		if ready := max(p.readyAt, j.watch(p.awaits)); ready < at {
			first, at = p, ready
		}
	}
	return first, at
}
