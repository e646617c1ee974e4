package cpu_test

import (
	"cmp"

	"github.com/sarchlab/akita/v5/sim"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/kernel"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// The rig's core has a cycle of a nanosecond. Its memory answers any request after latency, and admits one after admission.
const (
	ns        = units.Nanosecond
	latency   = 100 * ns
	admission = 10 * ns
)

// tester is what tests and rapid's checks have in common.
type tester interface {
	Helper()
	Fatal(...any)
	Errorf(string, ...any)
}

// A rig is one core before a stand-in for memory.
type rig struct {
	tester
	// A test may change the setup until it calls run.
	setup cpu.Setup
	// late makes memory answer only when the engine has come to a request, as a banked tier does.
	late       bool
	shortcuts  kernel.Shortcuts
	requests   []memory.Request
	unanswered []memory.Request
	alarm      *timeline.Alarm
	counts     cpu.Counts
	spent      timeline.Spending
}

// newRig has no caches, TLBs or OS, and issues one instruction a cycle.
func newRig(t tester) *rig {
	r := &rig{tester: t}
	r.setup = cpu.Setup{
		Core:   config.Core{Frequency: units.GHz, Width: 1, Window: 64, OutstandingMisses: 4, WriteBuffer: 2},
		Routes: []cpu.Route{{Level: trace.Processor}}, Memory: r, Sizes: layout.Sizes{units.GiB},
	}
	return r
}

// withCaches adds fully associative caches of 2, 4 and 8 lines, whose lookups take 1, 2 and 4 cycles.
func (r *rig) withCaches() *rig {
	level := func(lines int) config.Cache {
		return config.Cache{Size: units.Bytes(lines) * units.LineSize, Ways: lines, Latency: units.Cycles(lines / 2)}
	}
	r.setup.Caches = config.Caches{Enabled: true, L1I: level(2), L1D: level(2), L2: level(4), LLC: level(8)}
	r.setup.Routes[0].Caches = true
	return r
}

// withTLBs adds first-level TLBs of two entries, and an OS whose software takes no time.
func (r *rig) withTLBs() *rig {
	first := config.FirstTLB{Entries: 2, Ways: 2}
	r.setup.TLB = config.TLB{Enabled: true, Instruction: first, Data: first}
	r.setup.Routes[0].TLB, r.setup.PageLimit.Most = true, 64
	return r
}

func (r *rig) Submit(request memory.Request) {
	r.requests = append(r.requests, request)
	if r.late {
		r.unanswered = append(r.unanswered, request)
		r.alarm.RingBy(request.At)
	} else {
		answer(request)
	}
}

func (r *rig) ring(now units.Time) {
	waiting := r.unanswered
	r.unanswered = nil
	for _, request := range waiting {
		if request.At <= now {
			answer(request)
		} else {
			r.unanswered = append(r.unanswered, request)
			r.alarm.RingBy(request.At)
		}
	}
}

func answer(request memory.Request) {
	if request.Until == memory.Admitted {
		request.Client.Reached(request.Tag, request.At+admission)
	} else {
		request.Client.Reached(request.Tag, request.At+latency)
	}
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) stream(refs []trace.Ref) *replay.Stream {
	reader, err := trace.Slice("test", r.setup.Routes[0].Level, refs).Open(trace.Options{})
	r.must(err)
	stream := replay.New(reader, func() error { return nil })
	stream.Begin(replay.Unlimited)
	return stream
}

func (r *rig) newKernel(on *timeline.Timeline) *kernel.Kernel {
	fifo, err := policies.Parse("fifo")
	r.must(err)
	k, err := kernel.New(kernel.Setup{
		OS:     config.OS{PageSizes: []units.Bytes{4 * units.KiB}, Prefetch: config.Prefetch{Kind: config.NoPrefetch}},
		Policy: fifo, Tiers: []policies.Tier{{Name: "memory", Frames: 64}}, Processes: make([]kernel.ProcessSetup, 1),
		UsesTLB: true, Shortcuts: r.shortcuts, Timeline: on, Memory: r, Disk: parts.NewDisk(devices.Spec{}),
	})
	r.must(err)
	return k
}

// run returns when the core has finished its last load.
func (r *rig) run(refs ...trace.Ref) units.Time {
	r.Helper()
	simulation := sim.MakeBuilder().Build()
	clock := timeline.New(simulation)
	thread := clock.NewThread("Core")
	r.alarm = clock.NewAlarm("Memory", r.ring)
	if r.setup.TLB.Enabled {
		r.setup.Kernel = r.newKernel(clock)
	}
	cluster := cpu.NewCluster(r.setup)
	core := cluster.AddCore(thread)
	r.must(simulation.Initialize())
	if k := r.setup.Kernel; k != nil {
		k.Scheduler.Attach(thread, core, []layout.ProcessID{0})
		k.Start()
	} else {
		core.Run(0)
	}
	stream := r.stream(refs)
	thread.Start(func() error { return core.Replay(stream) })
	r.must(cmp.Or(simulation.Run(), thread.Join(), cluster.Check()))
	r.counts, r.spent = cluster.Counts(), thread.Spent()
	return thread.Now()
}

// count returns the number of requests of a kind.
func (r *rig) count(write bool, cause memory.Cause) (count int) {
	for _, request := range r.requests {
		if request.Write == write && request.Cause == cause {
			count++
		}
	}
	return count
}

// each returns an instruction for each of some lines.
func each(kind trace.Kind, lines ...int) (refs []trace.Ref) {
	for _, line := range lines {
		refs = append(refs, trace.Ref{Kind: kind, Address: units.Address(line) << units.LineShift, Size: 8, Instructions: 1})
	}
	return refs
}

func expect[T comparable](r *rig, what string, got, want T) {
	r.Helper()
	if got != want {
		r.Errorf("%s: got %v, want %v", what, got, want)
	}
}
