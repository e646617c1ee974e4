package catalog

import (
	"errors"
	"strings"

	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/policies/internal/paging"
	"github.com/hmsim/hmsim/policies/internal/placement"
)

// The functions here give each plain policy the parameter that lays it over the tiers.

const placementKey = "placement"

type placementParameters struct {
	Placement string `key:"placement" oneof:"pool,interleave,cascade" doc:"pool fills the fastest tier first; interleave fills the tiers in turn; cascade runs one instance a tier and passes victims down"`
}

var defaultPlacement = placementParameters{"pool"}

// splitPlacement takes the placement out of "key=value,..." and returns the rest.
func splitPlacement(assignments string, own []schema.Field) (rest, name string, err error) {
	parameters := defaultPlacement
	fields := append(schema.Fields("", &parameters), own...)
	var placements, others []string
	for assignment := range strings.SplitSeq(assignments, ",") {
		if key, _, ok := strings.Cut(assignment, "="); ok {
			field, err := schema.Find(fields, "parameter", strings.TrimSpace(key))
			if err != nil {
				return "", "", err
			}
			if field.Key == placementKey {
				placements = append(placements, assignment)
				continue
			}
		}
		others = append(others, assignment)
	}
	err = schema.Assign(&parameters, strings.Join(placements, ","))
	return strings.Join(others, ","), parameters.Placement, err
}

func (r replacerChoice) placed(name string) Choice {
	choice, separator := r.Choice, ","
	if choice.Spec == choice.Name {
		separator = ":"
	}
	choice.Spec += separator + placementKey + "=" + name
	choice.build = func(m paging.Memory) (paging.Policy, error) {
		switch {
		case name != "pool" && len(m.Tiers()) == 1:
			return nil, errors.New("placement=" + name + " has no effect on a memory of one tier")
		case name == "cascade":
			return placement.AsCascade(m, r.newReplacer)
		}
		return placement.AsPool(m, r.newReplacer, name == "interleave")
	}
	return choice
}
