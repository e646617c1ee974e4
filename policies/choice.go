package policies

import (
	"errors"
	"fmt"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
)

// A Choice is a policy with its parameters settled. Only Parse makes one.
type Choice struct {
	Name string
	// Spec spells out every parameter. Parse turns it into the same choice.
	Spec string
	// Knows is what the policy observes with these parameters.
	Knows Knowledge
	// ReadBit is set if the policy needs Memory.ClearRead.
	ReadBit bool
	// Pins is set if the policy follows pinned address ranges.
	Pins bool
	// Superpages is set if the policy uses page sizes beyond the first.
	Superpages bool
	build      func(Memory) (Policy, error)
}

// Parse reads "NAME" or "NAME:key=value,...".
func Parse(spec string) (Choice, error) {
	name, assignments := schema.SplitSpec(spec)
	e, err := find(entries(), "policy", name)
	if err != nil {
		return Choice{}, err
	}
	choice, err := e.parse(assignments)
	if err != nil {
		return Choice{}, input.Errorf("policy %s: %w", name, err)
	}
	return choice, nil
}

// New makes the policy for one run on an empty memory, or says why it makes no sense there.
// A policy that builds on another can call it from its own build function.
func (c Choice) New(m Memory) (Policy, error) {
	if c.build == nil {
		return nil, errors.New("a choice of policy must come from Parse")
	}
	policy, err := c.build(m)
	switch {
	case err != nil:
		return nil, input.Errorf("policy %s: %w", c.Name, err)
	case policy == nil:
		return nil, fmt.Errorf("policy %s: its registration built nothing", c.Name)
	case is[Observer](policy) && c.Knows < References:
		return nil, fmt.Errorf("policy %s declares that it knows %s, but its Hit method needs %s", c.Name, c.Knows, References)
	case is[Sampler](policy) && c.Knows < Samples:
		return nil, fmt.Errorf("policy %s declares that it knows %s, but its Sample method needs %s", c.Name, c.Knows, Samples)
	}
	return policy, nil
}

func is[Interface any](value any) bool {
	_, ok := value.(Interface)
	return ok
}
