package controller

import (
	"slices"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/hardware"
)

// NewWithoutRule returns a controller whose scheduler ignores the rules of that name in
// hardware.Rules. A bank that can pause times its programming itself, without "wp".
func NewWithoutRule(setup Setup, name string) *Controller {
	return build(setup, func(device devices.Spec) []hardware.Rule {
		return slices.DeleteFunc(hardware.Rules(device), func(rule hardware.Rule) bool { return rule.Name == name })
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
