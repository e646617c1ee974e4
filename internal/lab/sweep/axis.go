package sweep

import (
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// Joint stands between keys of [vary] that change together, and between their values in a Run.
const Joint = " + "

// An axis is an entry of [vary]: a key, or several that change together.
type axis struct {
	key    string
	values []string
	knobs  []knob
}

func (a axis) appliesTo(s subject, policy string) bool {
	return slices.ContainsFunc(a.knobs, func(k knob) bool { return k.appliesTo(s, policy) })
}

// A knob is one key of an axis, with its value at each point.
type knob struct {
	entry
	values []string
	// parameter is empty for a key of the config. Otherwise owners are the
	// planned specs that have it, of policies if ofPolicy and else of workloads.
	parameter string
	ofPolicy  bool
	owners    []string
}

func (k knob) appliesTo(s subject, policy string) bool {
	if k.ofPolicy {
		return slices.Contains(k.owners, policy)
	}
	return k.parameter == "" || slices.Contains(k.owners, s.workload)
}

func keysIn(joint string) []string {
	keys := strings.Split(joint, strings.TrimSpace(Joint))
	for i, key := range keys {
		keys[i] = strings.TrimSpace(key)
	}
	return keys
}

func (p *plan) readAxis(e entry) error {
	points, err := e.list()
	if err != nil {
		return err
	}
	keys := keysIn(e.key)
	a := axis{key: strings.Join(keys, Joint)}
	columns := make([][]string, len(keys))
	for _, point := range points {
		texts := []string{point.text}
		if len(keys) > 1 {
			if len(point.items) != len(keys) {
				return e.errorf("%s: each value is a list of %d, one for each key, and %q is not", e.key, len(keys), point.text)
			}
			texts = nil
			for _, item := range point.items {
				texts = append(texts, item.text)
			}
		}
		for i, text := range texts {
			columns[i] = append(columns[i], text)
		}
		a.values = append(a.values, strings.Join(texts, Joint))
	}
	p.axes = append(p.axes, a)
	for i, key := range keys {
		k := knob{entry: entry{key: key, where: e.where}, values: columns[i]}
		if err := p.checkKnob(&k); err != nil {
			return err
		}
		last := &p.axes[len(p.axes)-1]
		last.knobs = append(last.knobs, k)
	}
	return nil
}

func (p *plan) checkKnob(k *knob) (err error) {
	scratch := p.base
	// Tiers and devices that one key makes may be named by the next.
	for _, a := range p.axes {
		for _, earlier := range a.knobs {
			if earlier.parameter != "" {
				continue
			}
			if err := scratch.Set(earlier.key, earlier.values[0]); err != nil {
				return earlier.errorf("%w", err)
			}
		}
	}
	check := func(text string) error { return scratch.Set(k.key, text) }
	switch table, parameter, _ := strings.Cut(strings.ToLower(k.key), "."); {
	case table == "policy":
		k.parameter, k.ofPolicy = parameter, true
		err = k.findOwners(p.policies, policyParameters)
		check = k.checker(func(spec string) error { _, err := policies.Parse(spec); return err })
	case table == "workload":
		var specs []string
		for _, s := range p.subjects {
			specs = append(specs, s.workload)
		}
		k.parameter = parameter
		err = k.findOwners(specs, workloadParameters)
		check = k.checker(func(spec string) error { _, err := trace.Workload(spec); return err })
	case slices.ContainsFunc(p.policies, func(spec string) bool { return slices.Contains(policyParameters(spec), k.key) }):
		err = k.errorf("%s is a parameter of a policy; write %q", k.key, "policy."+k.key)
	}
	if err != nil {
		return err
	}
	for _, text := range k.values {
		if err := check(text); err != nil {
			return k.errorf("%w", err)
		}
	}
	return nil
}

func (k *knob) findOwners(specs []string, parametersOf func(spec string) []string) error {
	var known []string
	for _, spec := range specs {
		parameters := parametersOf(spec)
		if known = append(known, parameters...); slices.Contains(parameters, k.parameter) {
			k.owners = append(k.owners, spec)
		}
	}
	switch slices.Sort(known); {
	case len(known) == 0:
		return k.errorf("%s: nothing that the plan lists has such a parameter", k.key)
	case len(k.owners) == 0:
		return k.errorf("%s: %w", k.key, input.Unknown("parameter", k.parameter, slices.Compact(known)))
	}
	return nil
}

// checker tries a value of the parameter on each of its owners.
func (k *knob) checker(parse func(spec string) error) func(string) error {
	return func(text string) error {
		if strings.Contains(text, ",") {
			return input.Errorf("%s: %q is not one value", k.key, text)
		}
		for _, spec := range k.owners {
			if err := parse(withParameter(spec, k.parameter, text)); err != nil {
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
