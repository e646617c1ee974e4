package akitaport_test

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/sarchlab/akita/v5/mem"
	"github.com/sarchlab/akita/v5/mem/dram"
	"github.com/sarchlab/akita/v5/mem/memprotocol"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/messaging/direct"
	"github.com/sarchlab/akita/v5/sim/messaging/twowaybuffered"
	"github.com/sarchlab/akita/v5/sim/modeling"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/controller/akitaport"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/system/wiring"
	"github.com/hmsim/hmsim/internal/machine/timeline"
	"github.com/hmsim/hmsim/units"
)

// footprint is 256 rows of each bank, so that few reads hit, and small enough for Akita's storage to hold.
const footprint = 64 * units.MiB

// A reader offers random reads as fast as a memory takes them, through a port or by calls.
type reader struct {
	simulation     *sim.Simulation
	random         *rand.PCG
	unsent, served int

	port  messaging.Port
	awake bool

	controller *memory.Controller
}

func (r *reader) nextAddress() uint64 {
	r.unsent--
	return r.random.Uint64() % uint64(footprint) &^ uint64(units.LineSize-1)
}

func (*reader) Name() string { return "Reader" }

func (r *reader) BindPort(slot string, port messaging.Port) {
	port.BindOwner(r, "Reader."+slot)
	r.simulation.RegisterPort(port)
	r.port = port
}

func (r *reader) NotifyRecv(messaging.Port)     { r.wake() }
func (r *reader) NotifyPortFree(messaging.Port) { r.wake() }

func (r *reader) wake() {
	if engine := r.simulation.Engine(); !r.awake {
		r.awake = true
		engine.Schedule(timing.MakeEventBase(0, engine.CurrentTime(), r.Name()))
	}
}

func (r *reader) Handle(timing.Event) {
	r.awake = false
	for _, ok := r.port.RetrieveIncoming(); ok; _, ok = r.port.RetrieveIncoming() {
		r.served++
	}
	for r.unsent > 0 && r.port.CanSend() {
		r.port.Send(messaging.Msg{
			ID: r.simulation.NewID(), Src: r.port.AsRemote(), Dst: "Memory.Top",
			Payload: memprotocol.ReadReq{Address: r.nextAddress(), AccessByteSize: uint64(units.LineSize)},
		})
	}
}

// Reached submits a read as the one before is admitted, as hmsim does with a trace.
func (r *reader) Reached(_ memory.Tag, at units.Time) {
	if r.unsent > 0 {
		r.controller.Submit(memory.Request{
			Address: units.PhysicalAddress(r.nextAddress()), Lines: 1, At: at, Client: r, Until: memory.Admitted,
		})
	}
}

// connect joins the reader to a memory, and has the host allocate all its data beforehand.
func (r *reader) connect(t testing.TB, memory messaging.PortOwner, storage *mem.Storage, slots ...string) {
	storage.Write(0, make([]byte, footprint))
	r.simulation.RegisterComponent(r)
	connection := direct.NewConnection("Wire", r.simulation, 1200*timing.MHz)
	plug := func(owner messaging.PortOwner, slot string) {
		port := twowaybuffered.MakeBuilder().WithSimulation(r.simulation).
			WithSpec(twowaybuffered.Spec{IncomingCapacity: 8, OutgoingCapacity: 8}).Build()
		owner.BindPort(slot, port)
		connection.BindPort(port)
	}
	plug(r, "Bottom")
	for _, slot := range slots {
		plug(memory, slot)
	}
	must(t, r.simulation.Initialize())
	r.simulation.Engine().RegisterHandler(r.Name(), r)
	r.wake()
}

// stockDDR4 is Akita's DDR4-2400, with the ranks, rows, timing and row policy of the preset ddr4-2400.
func stockDDR4(t testing.TB, r *reader) (finish func() units.Time) {
	device := configOf(t, "ddr4-2400").Devices["ddr4-2400"]
	spec, cycles := dram.DDR4Spec(), device.Timing
	spec.PagePolicy, spec.NumRank, spec.NumRow = dram.PagePolicyOpen, device.Ranks, device.Rows
	spec.TCL, spec.TRCD, spec.TRP, spec.TRFC = int(cycles.CL), int(cycles.RCD), int(cycles.RP), int(cycles.RFC)
	spec.TRRDS, spec.TRRDL, spec.TFAW, spec.TRTRS = int(cycles.RRDS), int(cycles.RRDL), int(cycles.FAW), int(cycles.RTRS)
	storage := mem.NewStorage(uint64(footprint))
	memory := modeling.MakeBuilder[*dram.Comp](spec).WithSimulation(r.simulation).
		WithResources(dram.Resources{Storage: storage}).Build("Memory")
	r.connect(t, memory, storage, "Top", "Control")
	return r.now
}

func (r *reader) now() units.Time { return units.Time(r.simulation.Engine().CurrentTime()) }

func oursByPort(t testing.TB, r *reader) (finish func() units.Time) {
	memory, err := akitaport.New(r.simulation, akitaport.Setup{Name: "Memory", Config: configOf(t, "ddr4-2400")})
	must(t, err)
	r.connect(t, memory, memory.Storage(), "Top")
	return r.now
}

// oursByCall has the engine to itself, and carries no data.
func oursByCall(t testing.TB, r *reader) (finish func() units.Time) {
	cfg, alarms := configOf(t, "ddr4-2400"), timeline.New(r.simulation)
	r.controller = memory.New(memory.Setup{
		Tiers:    wiring.Tiers(cfg, layout.Sizes{cfg.Tiers[0].Size.Bytes}),
		NewAlarm: func(name string, ring func(units.Time)) memory.Alarm { return alarms.NewAlarm(name, ring) },
	})
	must(t, r.simulation.Initialize())
	r.Reached(0, 0)
	return func() units.Time {
		r.served = int(r.controller.Stats(0, 0).Reads.Samples)
		return r.controller.End()
	}
}

var memories = []struct {
	name  string
	build func(testing.TB, *reader) (finish func() units.Time)
}{{"akita-dram", stockDDR4}, {"hmsim-port", oursByPort}, {"hmsim-direct", oursByCall}}

// prepare returns a function that serves some reads, and returns the simulated nanoseconds of each.
func prepare(t testing.TB, build func(testing.TB, *reader) func() units.Time, reads int) func() float64 {
	r := &reader{simulation: sim.MakeBuilder().Build(), random: rand.NewPCG(1, 2), unsent: reads}
	finish := build(t, r)
	return func() float64 {
		must(t, r.simulation.Run())
		end := finish()
		if r.served != reads {
			t.Fatalf("%d of %d reads were served", r.served, reads)
		}
		return end.Nanoseconds() / float64(reads)
	}
}

// BenchmarkRandomReads gives each memory the same addresses, and counts a read as an operation. The simulated
// time of a read shows that they do like work. Building them is not timed.
//
//   - akita-dram is Akita's mem/dram, with ports, a connection and data.
//   - hmsim-port is this package in its place.
//   - hmsim-direct is the controller as hmsim runs it: by calls, without data, and ahead of the engine.
func BenchmarkRandomReads(b *testing.B) {
	for _, memory := range memories {
		b.Run(memory.name, func(b *testing.B) {
			run := prepare(b, memory.build, b.N)
			runtime.GC()
			b.ReportAllocs()
			b.ResetTimer()
			b.ReportMetric(run(), "simulated-ns/op")
		})
	}
}

// A burst holds the bus for 4 cycles of 1200 MHz. Reads that did not overlap would each take 17 + 17 + 17 + 4.
func TestTheBenchmarkKeepsEachMemoryBusy(t *testing.T) {
	for _, memory := range memories {
		if cycles := 1.2 * prepare(t, memory.build, 2000)(); cycles < 4 || cycles > 55/4. {
			t.Errorf("%s takes %.1f cycles for a read", memory.name, cycles)
		}
	}
}
