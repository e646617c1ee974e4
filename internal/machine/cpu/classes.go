package cpu

import (
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// MissClasses splits misses by what would have avoided them (Hill and Smith, 1989).
type MissClasses struct {
	Cold, Capacity, Conflict, Invalidated uint64
}

// A classifier runs a fully associative LRU cache of the same size beside a real
// one. A nil classifier does nothing.
type classifier[Key comparable] struct {
	shadow *simplelru.LRU[Key, struct{}]
	// invalidated has every key ever seen, and says whether the kernel removed it from the shadow.
	invalidated map[Key]bool
	counts      MissClasses
}

func newClassifier[Key comparable](wanted bool, size int) *classifier[Key] {
	shadow, err := simplelru.NewLRU[Key, struct{}](size, nil)
	if !wanted || err != nil {
		return nil
	}
	return &classifier[Key]{shadow: shadow, invalidated: map[Key]bool{}}
}

// lookedUp follows a lookup in the real cache.
func (c *classifier[Key]) lookedUp(key Key, hit bool) {
	if c != nil {
		c.classify(key, hit)
	}
}

func (c *classifier[Key]) classify(key Key, hit bool) {
	switch invalidated, seen := c.invalidated[key]; {
	case hit:
	case !seen:
		c.counts.Cold++
	case invalidated:
		c.counts.Invalidated++
	case c.shadow.Contains(key):
		c.counts.Conflict++
	default:
		c.counts.Capacity++
	}
	c.shadow.Add(key, struct{}{})
	c.invalidated[key] = false
}

// filled follows a use that is no lookup, such as a write-back from above.
func (c *classifier[Key]) filled(key Key) { c.lookedUp(key, true) }

func (c *classifier[Key]) removed(key Key) {
	if c != nil && c.shadow.Remove(key) {
		c.invalidated[key] = true
	}
}

// addTo adds the counts to a sum that may be nil.
func (c *classifier[Key]) addTo(sum *MissClasses) *MissClasses {
	switch {
	case c == nil:
		return sum
	case sum == nil:
		return new(c.counts)
	}
	return &MissClasses{
		sum.Cold + c.counts.Cold, sum.Capacity + c.counts.Capacity, sum.Conflict + c.counts.Conflict, sum.Invalidated + c.counts.Invalidated,
	}
}

func (c *classifier[Key]) reset() {
	if c != nil {
		c.counts = MissClasses{}
	}
}
