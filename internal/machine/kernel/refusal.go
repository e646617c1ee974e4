package kernel

import (
	"fmt"

	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/policies"
)

// A refusal unwinds a policy that made an illegal request. Returning errors
// instead would put a check after every line of every policy.
type refusal struct{ error }

// Guard runs code that may enter a policy, and returns its illegal request as an error.
func Guard(body func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	return body()
}

func (k *Kernel) refuse(format string, args ...any) {
	panic(refusal{fmt.Errorf("policy %s %s", k.setup.Policy.Name, fmt.Sprintf(format, args...))})
}

func (k *Kernel) refusePage(id pagetable.PageID, request, reason string) {
	k.refuse("tried to %s %s, but %s", request, k.describe(id), reason)
}

func (k *Kernel) describe(id pagetable.PageID) string {
	if int(id) >= len(k.pages) {
		return fmt.Sprintf("page %d", id)
	}
	_, address := k.table.Place(id)
	return fmt.Sprintf("page %d (address %#x)", id, uint64(address))
}

func (k *Kernel) hasTier(tier policies.TierID) bool { return uint(tier) < uint(len(k.tiers)) }

func (k *Kernel) requireFreeFrame(id pagetable.PageID, request string, tier policies.TierID) {
	switch {
	case !k.hasTier(tier):
		k.refusePage(id, request, fmt.Sprintf("tier %d does not exist", tier))
	case k.tiers[tier].free() == 0:
		k.refusePage(id, request, "tier "+k.setup.Tiers[tier].Name+" has no free frame")
	}
}

// returned follows each call of the policy.
func (k *Kernel) returned() {
	if len(k.lifted) > 0 {
		k.checkLifted()
	}
}

func (k *Kernel) checkLifted() {
	for _, id := range k.lifted {
		if k.pages[id].where == lifted {
			k.refuse("lifted %s, and neither moved nor evicted it", k.describe(id))
		}
	}
	k.lifted = k.lifted[:0]
}
