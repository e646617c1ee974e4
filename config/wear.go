package config

import "github.com/hmsim/hmsim/controller"

// Wear says how a tier whose device wears is spared, and when it fails.
type Wear struct {
	controller.WearOptions
	EnduranceVariation float64 `key:"endurance_variation" min:"0" max:"0.5" doc:"standard deviation of the lines' endurance, as a share of its mean; it affects only the projected lifetime"`
	SpareShare         float64 `key:"spare_share" min:"0" max:"0.5" doc:"spare lines that replace worn ones, as a share of the tier's; they affect only the projected lifetime"`
}
