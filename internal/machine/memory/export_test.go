package memory

import (
	"slices"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/parts"
)

// NewWithoutRule returns a controller whose scheduler ignores the rules of that name in
// parts.Rules. A bank that can pause times its programming itself, without "wp".
func NewWithoutRule(setup Setup, name string) *Controller {
	return build(setup, func(device devices.Spec) []parts.Rule {
		return slices.DeleteFunc(parts.Rules(device), func(rule parts.Rule) bool { return rule.Name == name })
	})
}

// SkipSerials numbers requests and lines as if some had gone before them.
func (c *Controller) SkipSerials(n uint64) {
	c.submitted += n
	for _, ch := range c.channels {
		ch.lastOrder += n
	}
	for _, t := range c.leveled {
		t.leveler.mapped += n
	}
}

// TakeNoShortcuts makes every channel plan its banks afresh after each change.
func (c *Controller) TakeNoShortcuts() {
	for _, ch := range c.channels {
		ch.direct = false
	}
}
