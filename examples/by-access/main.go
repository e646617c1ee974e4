// Command by-access is hmsim with one more policy, which shows how a Policy chooses tiers.
package main

import (
	"errors"

	"github.com/hmsim/hmsim"
	"github.com/hmsim/hmsim/policies"
)

func init() {
	policies.Register(policies.Definition[struct{}]{Name: "by-access", Summary: "a FIFO for writes and one for reads"},
		func(m policies.Memory, _ struct{}) (policies.Policy, error) {
			if len(m.Tiers()) != 2 {
				return nil, errors.New("it needs two tiers")
			}
			return &byAccess{memory: m}, nil
		})
}

// byAccess sends pages that fault on a write to the first tier, and the others to the second.
type byAccess struct {
	memory policies.Memory
	queues [2][]policies.PageID
}

func (b *byAccess) Place(f policies.Fault) policies.TierID {
	tier := policies.TierID(1)
	if f.Write {
		tier = 0
	}
	if b.memory.Free(tier) == 0 {
		b.memory.Evict(b.queues[tier][0])
		b.queues[tier] = b.queues[tier][1:]
	}
	return tier
}

func (b *byAccess) Placed(f policies.Fault) {
	tier := b.memory.TierOf(f.Page)
	b.queues[tier] = append(b.queues[tier], f.Page)
}

func main() { hmsim.Main() }
