package cpu_test

import (
	"testing"

	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestAnInjectorWaitsForTimeStampsAndAdmissionButNotForData(t *testing.T) {
	r := newRig(t)
	r.setup.Routes[0].Timed = true
	refs := append(each(trace.Load, 0, 1), each(trace.Modify, 2)...)
	refs[0].Time, refs[1].Time, refs[2].Time = 50*ns, 50*ns, 200*ns
	injector := cpu.NewInjector(r.setup)
	injector.Start(r.stream(refs), 0)
	r.must(injector.Join())

	forStamps, forAdmission := injector.Waits()
	expect(r, "end", injector.Now(), 200*ns+2*admission)
	expect(r, "waits", [...]units.Time{forStamps, forAdmission}, [...]units.Time{200*ns - 2*admission, 4 * admission})
	expect(r, "the second request's wait for the first", r.requests[1].Waited, admission)
	expect(r, "reads", r.count(false, memory.Demand), 3)
	expect(r, "writes", r.count(true, memory.Demand), 1)
}
