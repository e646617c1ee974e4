package config

import (
	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
)

// Wear says how a tier whose device wears is spared, and when it fails.
type Wear struct {
	controller.WearOptions
	EnduranceVariation float64 `key:"endurance_variation" min:"0" max:"0.5" doc:"standard deviation of the lines' endurance, as a share of its mean; it affects only the projected lifetime"`
	SpareShare         float64 `key:"spare_share" min:"0" max:"0.5" doc:"spare lines that replace worn ones, as a share of the tier's; they affect only the projected lifetime"`
}

// whyInactive says why a key of a tier, given without its prefix, has no effect.
func (w Wear) whyInactive(prefix, key string, device *devices.Spec) string {
	switch {
	case device == nil || !device.Wears():
		return "the tier's device does not wear"
	case (key == "gap_interval" || key == "gap_regions") && !w.Levels():
		return prefix + "wear_leveling is none"
	case key == "changed_bit_share" && w.BitWrites == controller.AllBits:
		return prefix + "bit_writes is all"
	}
	return ""
}
