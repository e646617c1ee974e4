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

func (l *link) refuse(format string, args ...any) {
	panic(refusal{fmt.Errorf("policy %s %s", l.name, fmt.Sprintf(format, args...))})
}

func (l *link) refusePage(id pagetable.PageID, request, reason string) {
	l.refuse("tried to %s %s, but %s", request, l.pages.describe(id), reason)
}

func (l *link) requireTier(id pagetable.PageID, request string, tier policies.TierID) {
	if !l.frames.hasTier(tier) {
		l.refusePage(id, request, fmt.Sprintf("tier %d does not exist", tier))
	}
}

func (l *link) requireFreeFrame(id pagetable.PageID, request string, tier policies.TierID) {
	if l.requireTier(id, request, tier); l.frames.tiers[tier].Free() == 0 {
		l.refusePage(id, request, "tier "+l.frames.described[tier].Name+" has no free frame")
	}
}
