package controller

import (
	"slices"

	"github.com/hmsim/hmsim/devices"
)

// NewWithoutRule returns a controller whose scheduler ignores the rules of that name in
// devices.Spec.Rules. A bank that can pause times its programming itself, without "wp".
func NewWithoutRule(setup Setup, name string) *Controller {
	return build(setup, func(device devices.Spec) []devices.Rule {
		return slices.DeleteFunc(device.Rules(), func(rule devices.Rule) bool { return rule.Name == name })
	})
}
