package sweep

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/schema"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// An axis is a key of [vary].
type axis struct {
	entry
	values []string
	// parameter is empty for a key of the config. Otherwise owners are the
	// planned specs that have it, of policies if ofPolicy and else of workloads.
	parameter string
	ofPolicy  bool
	owners    []string
}

func (a axis) appliesTo(s subject, policy string) bool {
	if a.ofPolicy {
		return slices.Contains(a.owners, policy)
	}
	return a.parameter == "" || slices.Contains(a.owners, s.workload)
}

func (p *plan) readAxis(e entry) (err error) {
	a := axis{entry: e}
	scratch := p.base
	// Tiers and devices that one axis makes may be named by the next.
	for _, earlier := range p.axes {
		if earlier.parameter == "" {
			if err := scratch.Set(earlier.key, earlier.values[0]); err != nil {
				return earlier.errorf("%w", err)
			}
		}
	}
	check := func(text string) error { return scratch.Set(e.key, text) }
	switch table, parameter, _ := strings.Cut(strings.ToLower(e.key), "."); {
	case table == "policy":
		a.parameter, a.ofPolicy = parameter, true
		err = a.findOwners(p.policies, policyParameters)
		check = a.checker(func(spec string) error { _, err := policies.Parse(spec); return err })
	case table == "workload":
		var specs []string
		for _, s := range p.subjects {
			specs = append(specs, s.workload)
		}
		a.parameter = parameter
		err = a.findOwners(specs, workloadParameters)
		check = a.checker(func(spec string) error { _, err := trace.Workload(spec); return err })
	case slices.ContainsFunc(p.policies, func(spec string) bool { return slices.Contains(policyParameters(spec), e.key) }):
		err = e.errorf("%s is a parameter of a policy; write %q", e.key, "policy."+e.key)
	}
	if err == nil {
		a.values, err = e.checkedList(check)
	}
	p.axes = append(p.axes, a)
	return err
}

func (a *axis) findOwners(specs []string, parametersOf func(spec string) []string) error {
	var known []string
	for _, spec := range specs {
		parameters := parametersOf(spec)
		if known = append(known, parameters...); slices.Contains(parameters, a.parameter) {
			a.owners = append(a.owners, spec)
		}
	}
	switch slices.Sort(known); {
	case len(known) == 0:
		return a.errorf("%s: nothing that the plan lists has such a parameter", a.key)
	case len(a.owners) == 0:
		return a.errorf("%s: %w", a.key, input.Unknown("parameter", a.parameter, slices.Compact(known)))
	}
	return nil
}

// checker tries a value of the parameter on each of its owners.
func (a *axis) checker(parse func(spec string) error) func(string) error {
	return func(text string) error {
		if strings.Contains(text, ",") {
			return input.Errorf("%s: %q is not one value", a.key, text)
		}
		for _, spec := range a.owners {
			if err := parse(withParameter(spec, a.parameter, text)); err != nil {
				return err
			}
		}
		return nil
	}
}

func withParameter(spec, key, text string) string {
	name, assignments := schema.SplitSpec(spec)
	if assignments != "" {
		assignments += ","
	}
	return name + ":" + assignments + key + "=" + text
}

func policyParameters(spec string) []string {
	name, _ := schema.SplitSpec(spec)
	for _, policy := range policies.All() {
		if policy.Name == name {
			return keysOf(policy.Parameters)
		}
	}
	return nil
}

func workloadParameters(spec string) []string {
	name, _ := schema.SplitSpec(spec)
	for _, workload := range trace.Workloads() {
		if workload.Name == name {
			return keysOf(workload.Parameters)
		}
	}
	return nil
}

func keysOf(parameters []schema.Parameter) (keys []string) {
	for _, parameter := range parameters {
		keys = append(keys, parameter.Key)
	}
	return keys
}
