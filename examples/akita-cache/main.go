// Akita-cache puts hmsim's DRAM and PCM under Akita's own write-back cache, writes
// four times what the cache holds, and reads it back.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/sarchlab/akita/v5/mem"
	"github.com/sarchlab/akita/v5/mem/cache/writeback"
	"github.com/sarchlab/akita/v5/mem/memprotocol"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/messaging/direct"
	"github.com/sarchlab/akita/v5/sim/messaging/twowaybuffered"
	"github.com/sarchlab/akita/v5/sim/modeling"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller/akitaport"
)

// The cache holds 256 lines, and each tier 512.
const lines, lineSize = 1024, 64

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) (err error) {
	simulation := sim.MakeBuilder().Build()
	defer func() { err = errors.Join(err, simulation.Terminate()) }()

	cfg, err := hybridMemory()
	if err != nil {
		return err
	}
	memory, err := akitaport.New(simulation, akitaport.Setup{Name: "Memory", Config: cfg})
	if err != nil {
		return err
	}
	cache, client := newCache(simulation), newClient(simulation, "Cache.Top")

	connection := direct.NewConnection("Connection", simulation, timing.GHz)
	for _, plug := range []struct {
		owner messaging.PortOwner
		slot  string
	}{{client, "Bottom"}, {cache, "Top"}, {cache, "Bottom"}, {cache, "Control"}, {memory, "Top"}} {
		port := twowaybuffered.MakeBuilder().WithSimulation(simulation).
			WithSpec(twowaybuffered.Spec{IncomingCapacity: 8, OutgoingCapacity: 8}).Build()
		plug.owner.BindPort(plug.slot, port)
		connection.BindPort(port)
	}
	if err := simulation.Initialize(); err != nil {
		return err
	}

	if err := writeAndReadBack(client); err != nil {
		return err
	}
	fmt.Fprintf(out, "read back all %d lines\n", lines)

	stats, err := memory.Finish()
	for _, tier := range stats {
		fmt.Fprintf(out, "%s: %d lines written, %d read in %.0f ns on average, %.0f nJ\n", tier.Name,
			tier.Writes.Lines, tier.Reads.Lines+tier.ForwardedReads, tier.Reads.MeanNS, tier.Energy.Total)
	}
	return err
}

func hybridMemory() (config.Config, error) {
	cfg, err := config.Preset("ddr4-2400")
	if err != nil {
		return cfg, err
	}
	err = errors.Join(
		cfg.Set("tier_order", "dram,pcm"),
		cfg.Set("tiers.dram.size", "32KiB"),
		cfg.Set("tiers.pcm.size", "32KiB"),
		cfg.Set("tiers.pcm.device", "pcm-lee09"),
	)
	return cfg, err
}

func newCache(simulation *sim.Simulation) *writeback.Comp {
	spec := writeback.DefaultSpec()
	spec.NumSets, spec.NumWays = 64, 4
	spec.Bottom.Destinations = []messaging.RemotePort{"Memory.Top"}
	return modeling.MakeBuilder[*writeback.Comp](spec).WithSimulation(simulation).
		WithResources(writeback.Resources{Storage: mem.NewStorage(spec.ByteSize())}).Build("Cache")
}

func writeAndReadBack(c *client) error {
	text := func(line uint64) []byte { return fmt.Appendf(nil, "%-*s", lineSize, fmt.Sprint("line ", line)) }
	var writes, reads []any
	for line := range uint64(lines) {
		writes = append(writes, memprotocol.WriteReq{Address: line * lineSize, Data: text(line)})
		reads = append(reads, memprotocol.ReadReq{Address: line * lineSize, AccessByteSize: lineSize})
	}
	if _, err := c.exchange(writes); err != nil {
		return err
	}
	responses, err := c.exchange(reads)
	if err != nil {
		return err
	}
	for line, response := range responses {
		if got, _ := response.(memprotocol.DataReadyRsp); !bytes.Equal(got.Data, text(uint64(line))) {
			return fmt.Errorf("line %d reads %q", line, got.Data)
		}
	}
	return nil
}
