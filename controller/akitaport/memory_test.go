package akitaport_test

import (
	"bytes"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/sarchlab/akita/v5/mem/memprotocol"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/messaging/direct"
	"github.com/sarchlab/akita/v5/sim/messaging/twowaybuffered"
	"github.com/sarchlab/akita/v5/sim/timing"
	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller/akitaport"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// A client sends requests as fast as its port lets it. The ID of each is its index + 1.
type client struct {
	simulation *sim.Simulation
	memory     *akitaport.Memory
	port       messaging.Port
	requests   []any
	// deaf leaves responses in the port.
	deaf bool

	sentAt    []units.Time
	responses map[int]response
}

type response struct {
	at      units.Time
	payload any
}

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func configOf(t rapid.TB, preset string, settings ...string) config.Config {
	cfg, err := config.Preset(preset)
	must(t, err)
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		must(t, cfg.Set(key, value))
	}
	return cfg
}

// newClient joins ports of one message each, by a connection that takes next to no time.
func newClient(t rapid.TB, cfg config.Config) *client {
	c := &client{simulation: sim.MakeBuilder().WithTaskTracking().Build(), responses: map[int]response{}}
	var err error
	c.memory, err = akitaport.New(c.simulation, akitaport.Setup{Name: "Memory", Config: cfg})
	must(t, err)
	c.simulation.RegisterComponent(c)
	connection := direct.NewConnection("Wire", c.simulation, 1000*timing.GHz)
	for _, owner := range []messaging.PortOwner{c, c.memory} {
		port := twowaybuffered.MakeBuilder().WithSimulation(c.simulation).Build()
		owner.BindPort("Top", port)
		connection.BindPort(port)
	}
	must(t, c.simulation.Initialize())
	c.simulation.Engine().RegisterHandler(c.Name(), c)
	return c
}

func (*client) Name() string { return "Client" }

func (c *client) BindPort(slot string, port messaging.Port) {
	port.BindOwner(c, "Client."+slot)
	c.simulation.RegisterPort(port)
	c.port = port
}

func (c *client) NotifyRecv(messaging.Port)     { c.wake() }
func (c *client) NotifyPortFree(messaging.Port) { c.wake() }

func (c *client) wake() {
	engine := c.simulation.Engine()
	engine.Schedule(timing.MakeEventBase(0, engine.CurrentTime(), c.Name()))
}

func (c *client) Handle(event timing.Event) {
	now := units.Time(event.Time())
	if !c.deaf {
		if msg, ok := c.port.RetrieveIncoming(); ok {
			c.responses[int(msg.RspTo-1)] = response{now, msg.Payload}
		}
	}
	if next := len(c.sentAt); next < len(c.requests) && c.port.CanSend() {
		c.port.Send(messaging.Msg{ID: uint64(next + 1), Src: c.port.AsRemote(), Dst: "Memory.Top", Payload: c.requests[next]})
		c.sentAt = append(c.sentAt, now)
	}
}

func (c *client) run(requests ...any) error {
	c.requests = append(c.requests, requests...)
	c.wake()
	return c.simulation.Run()
}

func (c *client) finish(t rapid.TB, requests ...any) []akitaport.Stats {
	t.Helper()
	must(t, c.run(requests...))
	stats, err := c.memory.Finish()
	must(t, err)
	if len(c.responses) != len(c.requests) {
		t.Fatalf("%d responses to %d requests", len(c.responses), len(c.requests))
	}
	return stats
}

func read(address, size uint64) any {
	return memprotocol.ReadReq{Address: address, AccessByteSize: size}
}

func TestAReadTakesTheDevicesTime(t *testing.T) {
	c := newClient(t, configOf(t, "pcm-isscc12"))
	c.memory.Storage().Write(3, []byte("data"))
	stats := c.finish(t, read(3, 4))
	// It enters at cycle 0 or 1, as the wire takes its picosecond, and a closed bank needs 64 cycles of 2.5 ns.
	got, wait := c.responses[0], stats[0].Reads.AdmissionWaitNS
	if stats[0].Reads.MeanNS != 160 || wait > 2.5 || math.Abs(got.at.Nanoseconds()-160-wait) > 0.005 {
		t.Errorf("answered at %v, with %+v", got.at, stats[0].Reads)
	}
	if data, _ := got.payload.(memprotocol.DataReadyRsp); string(data.Data) != "data" {
		t.Errorf("read %+v", got.payload)
	}
}

func TestAnyAccessesActAsOnAnArray(t *testing.T) {
	const tierSize = 1024
	rapid.Check(t, func(t *rapid.T) {
		settings := []string{
			"tier_order=dram,pcm", "tiers.dram.size=1KiB", "tiers.pcm.size=1KiB",
			"tiers.pcm.device=" + rapid.SampledFrom([]string{"pcm-lee09", "pcm-isscc12", "flat-pcm"}).Draw(t, "device"),
		}
		if rapid.Bool().Draw(t, "short queues") {
			settings = append(settings, "tiers.dram.read_queue=1", "tiers.dram.write_queue=1", "tiers.dram.bank_queue=0", "tiers.dram.idle_writes=0")
		}
		leveling := rapid.SampledFrom([]string{"none", "start-gap", "random-start-gap"}).Draw(t, "levelling")
		if leveling != "none" {
			settings = append(settings, "tiers.pcm.wear_leveling="+leveling, "tiers.pcm.gap_interval=1")
		}
		c := newClient(t, configOf(t, "ddr4-2400", settings...))
		var array [2 * tierSize]byte
		var requests []any
		var lineReads, lineWrites [2]uint64
		wantData := map[int][]byte{}
		for i := range rapid.IntRange(1, 40).Draw(t, "accesses") {
			size := rapid.IntRange(1, 200).Draw(t, "size")
			address := (tierSize + rapid.IntRange(-tierSize, tierSize).Draw(t, "address")) % (len(array) - size + 1)
			lines, counts := map[int]bool{}, &lineReads
			if rapid.Bool().Draw(t, "write") {
				counts = &lineWrites
				write := memprotocol.WriteReq{Address: uint64(address), Data: make([]byte, size)}
				stride := rapid.SampledFrom([]int{1, 3, 100, 1000}).Draw(t, "stride")
				for b := range size {
					write.Data[b] = byte(1 + i + b)
					dirty := (b+1)%stride == 0
					if dirty {
						array[address+b], lines[(address+b)/64] = write.Data[b], true
					}
					if stride > 1 {
						write.DirtyMask = append(write.DirtyMask, dirty)
					}
				}
				requests = append(requests, write)
			} else {
				for b := range size {
					lines[(address+b)/64] = true
				}
				requests, wantData[i] = append(requests, read(uint64(address), uint64(size))), bytes.Clone(array[address:address+size])
			}
			for line := range lines {
				counts[line*64/tierSize]++
			}
		}
		if leveling != "none" {
			// Each write moves the gap.
			lineReads[1] += lineWrites[1]
			lineWrites[1] *= 2
		}
		for tier, s := range c.finish(t, requests...) {
			if reads, writes := s.Reads.Lines+s.ForwardedReads, s.Writes.Lines; reads != lineReads[tier] || writes != lineWrites[tier] {
				t.Errorf("tier %d read %d lines and wrote %d, want %d and %d", tier, reads, writes, lineReads[tier], lineWrites[tier])
			}
		}
		for i, got := range c.responses {
			if data, isRead := got.payload.(memprotocol.DataReadyRsp); !bytes.Equal(data.Data, wantData[i]) || isRead != (wantData[i] != nil) {
				t.Errorf("request %d got %v, want %v", i, got.payload, wantData[i])
			}
		}
		if !bytes.Equal(c.memory.Storage().Read(0, 2*tierSize), array[:]) {
			t.Error("the storage differs from the array")
		}
	})
}

// Each request needs a new row of one bank. That takes 54 cycles of 2.5 ns for a read,
// and for a write 48 + 4 + 4 + 60 + 1 = 117.
func TestFullQueuesHoldUpTheSender(t *testing.T) {
	const count, depth = 100, 4
	for write, cycles := range map[bool]units.Time{false: 54, true: 117} {
		c := newClient(t, configOf(t, "pcm-isscc12", "tiers.pcm.read_queue=4", "tiers.pcm.write_queue=4", "tiers.pcm.idle_writes=0"))
		requests := make([]any, count)
		for i := range uint64(count) {
			if requests[i] = read(i<<18, 64); write {
				requests[i] = memprotocol.WriteReq{Address: i << 18, Data: []byte{1}}
			}
		}
		stats := c.finish(t, requests...)
		// Besides the queue, a request can be at its door, in either port, and in the device.
		each := cycles * 2500 * units.Picosecond
		if last := c.sentAt[count-1]; last < (count-depth-5)*each || last > count*each {
			t.Errorf("write %v: the last request left at %v, with %v for each", write, last, each)
		}
		if wait := max(stats[0].Reads.AdmissionWaitNS, stats[0].Writes.AdmissionWaitNS); wait < 0.9*each.Nanoseconds() {
			t.Errorf("write %v: the wait in the port, %v ns, is not counted", write, wait)
		}
	}
}

func TestUntakenResponsesHoldUpTheSender(t *testing.T) {
	c := newClient(t, configOf(t, "pcm-isscc12"))
	c.deaf = true
	for range 200 {
		c.requests = append(c.requests, read(0, 64))
	}
	must(t, c.run())
	if _, err := c.memory.Finish(); err == nil || len(c.sentAt) > 50 {
		t.Errorf("with a queue of 32, %d requests were sent, and Finish says %v", len(c.sentAt), err)
	}
	c.deaf = false
	if stats := c.finish(t); stats[0].Reads.Lines != 200 {
		t.Errorf("%d reads", stats[0].Reads.Lines)
	}
}

func TestFinishBringsHeldWritesToTheCells(t *testing.T) {
	c := newClient(t, configOf(t, "pcm-isscc12"))
	write := memprotocol.WriteReq{Address: 60, Data: make([]byte, 8)}
	for round := range uint64(2) {
		if wear := c.finish(t, write)[0].Wear; *wear != (akitaport.Wear{TotalLineWrites: 2 * (round + 1), MaxLineWrites: round + 1, LinesWritten: 2}) {
			t.Errorf("after %d writes across two lines: %+v", round+1, wear)
		}
	}
}

func TestATierMayBeSizedInPages(t *testing.T) {
	c := newClient(t, configOf(t, "ddr4-2400",
		"tier_order=dram,pcm", "tiers.dram.size=2pages", "tiers.pcm.size=4KiB", "tiers.pcm.device=flat-pcm"))
	if stats := c.finish(t, read(8192-128, 192)); stats[0].Reads.Lines != 2 || stats[1].Reads.Lines != 1 {
		t.Errorf("three lines across the end of 8 KiB gave %+v", stats)
	}
}

// A read of ddr4-2400 costs (135 - 43) mA x 1.2 V x 8 chips for 4 cycles of 1200 MHz, and an activate
// (48 - 43) x 39 + (48 - 34) x 17 = 433 mA-cycles.
func TestStatsOfTwoReadsOfARow(t *testing.T) {
	s := newClient(t, configOf(t, "ddr4-2400")).finish(t, read(0, 128))[0]
	if s.Name != "dram" || s.RowHits != 1 || s.Activates != 1 || s.Refreshes != 0 || s.Wear != nil || s.Writes != (akitaport.Traffic{}) {
		t.Errorf("got %+v", s)
	}
	// The first takes 1 + 17 + 17 + 4 cycles, and the second 6 more.
	for name, values := range map[string][2]float64{
		"mean": {s.Reads.MeanNS, 42 / 1.2}, "median": {s.Reads.P50NS, 39 / 1.2}, "99th percentile": {s.Reads.P99NS, 45 / 1.2},
		"read energy":     {float64(s.Energy.Read), 2 * 2.944},
		"activate energy": {float64(s.Energy.Activate), 3.464},
		"total energy":    {float64(s.Energy.Total - s.Energy.Background), 2*2.944 + 3.464},
	} {
		if math.Abs(values[0]-values[1]) > 1e-9 {
			t.Errorf("the %s is %v, want %v", name, values[0], values[1])
		}
	}
}

func TestATebibyteCostsOnlyWhatIsTouched(t *testing.T) {
	cfg := configOf(t, "pcm-isscc12", "tiers.pcm.size=1TiB")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	newClient(t, cfg).finish(t, memprotocol.WriteReq{Address: 1<<40 - 1, Data: []byte{1}}, read(0, 64))
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
		t.Errorf("%d bytes were allocated", allocated)
	}
}

func TestABadRequestFailsTheRun(t *testing.T) {
	for want, request := range map[string]any{
		"2 bytes at 0xffffffff are not a part of the 4GiB": read(1<<32-1, 2),
		"2 bytes at 0xffffffffffffffff":                    read(math.MaxUint64, 2),
		"0 bytes at 0x0":                                   memprotocol.WriteReq{},
		"a write of 2 bytes has a mask of 1":               memprotocol.WriteReq{Data: []byte{1, 2}, DirtyMask: []bool{true}},
		"neither a read nor a write":                       memprotocol.WriteDoneRsp{},
	} {
		if err := newClient(t, configOf(t, "pcm-isscc12")).run(request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNew(t *testing.T) {
	simulation := sim.MakeBuilder().Build()
	cached := configOf(t, "ddr4-2400", "tier_order=dram,far", "tiers.far.size=1GiB", "tiers.far.device=pcm-lee09", "dram_cache.enabled=true")
	huge := configOf(t, "ddr4-2400")
	huge.Tiers[0].Size.Bytes = 128 * units.TiB
	for want, setup := range map[string]akitaport.Setup{
		"tier":                      {Name: "Memory"},
		"core.enabled is true":      {Name: "Memory", Config: configOf(t, "hybrid")},
		"has no DRAM cache":         {Name: "Memory", Config: cached},
		"more than a tier can hold": {Name: "Memory", Config: huge},
		`cannot be named ""`:        {Config: configOf(t, "ddr4-2400")},
	} {
		if _, err := akitaport.New(simulation, setup); !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, name := range []string{"Memory[0]", "Memory[1]"} {
		_, err := akitaport.New(simulation, akitaport.Setup{Name: name, Config: configOf(t, "ddr4-2400")})
		must(t, err)
	}
	parallel := sim.MakeBuilder().WithParallelEngine().Build()
	if _, err := akitaport.New(parallel, akitaport.Setup{Name: "Memory", Config: configOf(t, "ddr4-2400")}); err == nil {
		t.Error("the parallel engine is accepted")
	}
}
