// Package daisen records memory requests as tasks for Daisen, Akita's trace viewer.
package daisen

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/tasks"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// NewSimulation returns a simulation that records into a new file.
func NewSimulation(path string) (simulation *sim.Simulation, err error) {
	if _, err := os.Lstat(path); err == nil {
		return nil, input.Errorf("%s exists, and a recording for Daisen never replaces a file", path)
	}
	defer catch(&err)
	return sim.MakeBuilder().WithOutputPath(path).WithVisTracingOnStart().WithoutSourceRecording().Build(), nil
}

// catch makes an error of the panic by which Akita's recorder reports a failure.
func catch(err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	*err = fmt.Errorf("recording for Daisen: %v", cause)
	if failure, ok := cause.(error); ok {
		if onPath, ok := errors.AsType[*fs.PathError](failure); ok && onPath.Op == "open" {
			*err = input.Errorf("recording for Daisen: %w", onPath)
		}
	}
}

// A Recorder passes requests on to a memory. Each becomes a task that lasts to the
// milestone that its client asked for: waiting for more would change the schedule.
type Recorder struct {
	memory     memory.Port
	simulation *sim.Simulation
	tierNames  []string

	// open is indexed by the tags that the memory sees; free lists its unused places.
	open []memory.Request
	free []memory.Tag
	err  error
}

// NewRecorder takes a simulation from NewSimulation.
func NewRecorder(simulation *sim.Simulation, memory memory.Port, tierNames []string) *Recorder {
	return &Recorder{memory: memory, simulation: simulation, tierNames: tierNames}
}

// Submit puts the recorder between a request and its client.
func (r *Recorder) Submit(request memory.Request) {
	if request.Client == nil && request.Write {
		request.Until = memory.Admitted
	}
	tag := memory.Tag(len(r.open))
	if last := len(r.free) - 1; last >= 0 {
		tag, r.free = r.free[last], r.free[:last]
		r.open[tag] = request
	} else {
		r.open = append(r.open, request)
	}
	request.Client, request.Tag = r, tag
	r.memory.Submit(request)
}

// Reached records a request and tells its client.
func (r *Recorder) Reached(tag memory.Tag, at units.Time) {
	request := r.open[tag]
	r.free = append(r.free, tag)
	if r.err == nil {
		r.record(request, at)
	}
	if request.Client != nil {
		request.Client.Reached(request.Tag, at)
	}
}

var causeNames = [len(memory.LinesByCause{})]string{
	memory.Demand: "demand", memory.Writeback: "writeback", memory.Walk: "walk",
	memory.Fill: "fill", memory.Migration: "migration", memory.Swap: "swap",
}

// record bypasses Akita's task tracker, whose clock is the engine's: we work ahead of it.
func (r *Recorder) record(request memory.Request, end units.Time) {
	defer catch(&r.err)
	what, cause := "read", causeNames[request.Cause]
	if request.Write {
		what = "write"
	}
	if request.Until == memory.Admitted {
		what += " admission"
	}
	r.simulation.VisTracer().TaskEnded(tasks.Task{
		ID: r.simulation.NewID(), Kind: cause, What: what, Location: r.tierNames[layout.TierOf(request.Address)] + "." + cause,
		StartTime: timing.VTimeInPicoSec(request.At), EndTime: timing.VTimeInPicoSec(end),
	})
}

// Err returns the first failure to record.
func (r *Recorder) Err() error { return r.err }
