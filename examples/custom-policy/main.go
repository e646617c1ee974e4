// Command custom-policy is hmsim with one more policy, clean-first.
package main

import (
	"container/list"

	"github.com/hmsim/hmsim"
	"github.com/hmsim/hmsim/policies"
)

type parameters struct {
	Window int `key:"window" doc:"the least recently used pages among which a clean one goes first" min:"1" max:"64"`
}

func init() {
	policies.RegisterReplacer(policies.Definition[parameters]{
		Name:     "clean-first",
		Summary:  "LRU that spares an old dirty page if a clean one is nearly as old",
		Source:   "in the style of CFLRU (Park et al., 2006)",
		Knows:    policies.References,
		Defaults: parameters{Window: 8},
	}, func(pool policies.Pool, p parameters) (policies.Replacer, error) {
		return &cleanFirst{parameters: p, memory: pool.Memory, places: map[policies.PageID]*list.Element{}}, nil
	})
}

// cleanFirst trades some faults for fewer writes to swap.
type cleanFirst struct {
	parameters
	memory policies.Memory
	order  list.List // least recently used first
	places map[policies.PageID]*list.Element
}

func (c *cleanFirst) Insert(page policies.PageID) { c.places[page] = c.order.PushBack(page) }
func (c *cleanFirst) Hit(access policies.Access)  { c.order.MoveToBack(c.places[access.Page]) }

func (c *cleanFirst) Remove(page policies.PageID) {
	c.order.Remove(c.places[page])
	delete(c.places, page)
}

func (c *cleanFirst) Victim() policies.PageID {
	victim := c.order.Front().Value.(policies.PageID)
	for place, left := c.order.Front(), c.Window; place != nil && left > 0; place, left = place.Next(), left-1 {
		if page := place.Value.(policies.PageID); !c.memory.Dirty(page) {
			victim = page
			break
		}
	}
	c.Remove(victim)
	return victim
}

func main() { hmsim.Main() }
