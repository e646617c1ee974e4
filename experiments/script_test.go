package experiments_test

import (
	"fmt"
	"sync"

	"github.com/hmsim/hmsim/policies"
)

// A script is a policy that a test writes on the spot. Without a place function
// it takes the first free frame.
type script struct {
	place   func(policies.Memory, policies.Fault) policies.TierID
	placed  func(policies.Memory, policies.Fault)
	tick    func(m policies.Memory, periods uint64)
	trapped func(policies.Memory, policies.Access)
	sample  func(policies.Memory, policies.Access)
	// period is the sample period, if sample is set.
	period     uint64
	superpages bool
}

var scripts struct {
	sync.Mutex
	all []script
}

type scriptParameters struct {
	Number int `key:"number" doc:"which script" min:"0"`
}

const scriptPolicy = "test-script"

func init() {
	for _, superpages := range []bool{false, true} {
		definition := policies.Definition[scriptParameters]{Name: scriptName(superpages), Knows: policies.Samples, Superpages: superpages}
		policies.Register(definition, func(m policies.Memory, p scriptParameters) (policies.Policy, error) {
			scripts.Lock()
			defer scripts.Unlock()
			return scripted{scripts.all[p.Number], m}, nil
		})
	}
}

func scriptName(superpages bool) string {
	if superpages {
		return scriptPolicy + "-superpages"
	}
	return scriptPolicy
}

// setting returns the setting that chooses the script.
func (s script) setting() string {
	scripts.Lock()
	defer scripts.Unlock()
	scripts.all = append(scripts.all, s)
	return fmt.Sprintf("policy=%s:number=%d", scriptName(s.superpages), len(scripts.all)-1)
}

type scripted struct {
	script
	memory policies.Memory
}

func (s scripted) Place(f policies.Fault) policies.TierID {
	if s.place != nil {
		return s.place(s.memory, f)
	}
	tier := policies.TierID(0)
	for s.memory.Free(tier) == 0 {
		tier++
	}
	return tier
}

func (s scripted) Placed(f policies.Fault) {
	if s.placed != nil {
		s.placed(s.memory, f)
	}
}

func (s scripted) Tick(periods uint64) {
	if s.tick != nil {
		s.tick(s.memory, periods)
	}
}

func (s scripted) Trapped(a policies.Access) { s.trapped(s.memory, a) }
func (s scripted) Sample(a policies.Access)  { s.sample(s.memory, a) }

func (s scripted) SamplePeriod() uint64 {
	if s.sample == nil {
		return 1 << 62
	}
	return s.period
}

// onTick does something at the tick with a number, counted from 1, and at no other.
func onTick(number uint64, do func(policies.Memory)) func(policies.Memory, uint64) {
	var ticks uint64
	return func(m policies.Memory, periods uint64) {
		if ticks += periods; ticks == number {
			do(m)
		}
	}
}
