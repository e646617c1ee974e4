package config

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
)

const maxTiers = 16

var namePattern = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// checkName vets the name of a tier or a device that is to join others.
func checkName(what, name string, others []string) error {
	const longest = 64
	if !namePattern.MatchString(name) || len(name) > longest {
		return input.Errorf("%q cannot name a %s: use up to %d letters, digits, - and _", name, what, longest)
	}
	for _, other := range others {
		if other == name {
			return input.Errorf("%s %q is named twice", what, name)
		}
		if strings.EqualFold(other, name) {
			return input.Errorf("%s %q differs only in case from another; did you mean %q?", what, name, other)
		}
	}
	return nil
}

func checkTierNames(names []string) error {
	if len(names) == 0 || len(names) > maxTiers {
		return input.Errorf("a system has 1 to %d tiers, not %d", maxTiers, len(names))
	}
	for i, name := range names {
		if err := checkName("tier", name, names[:i]); err != nil {
			return err
		}
	}
	return nil
}

// suggest is input.Nearest for candidates that may be none.
func suggest(name string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	return input.Nearest(name, candidates)
}

func (e *edit) orderTiers(item entry) error {
	names, before := listItems(item.text), e.tierNames()
	if err := checkTierNames(names); err != nil {
		return input.Errorf("%s: %w", tierOrderKey, err)
	}
	dropped := slices.DeleteFunc(slices.Clone(before), func(name string) bool { return slices.Contains(names, name) })
	for _, name := range dropped {
		e.history.forget(tierPrefix(name))
		delete(e.history.newTiers, name)
	}
	tiers := make([]Tier, len(names))
	for i, name := range names {
		if old := e.tierIndex(name); old >= 0 {
			tiers[i] = e.Tiers[old]
			continue
		}
		tiers[i] = defaultTier(name)
		put(&e.history.newTiers, name, newTier{item.where, tierOrderKey, suggest(name, dropped)})
	}
	e.Tiers, e.ordered = tiers, true
	e.history.record(tierOrderKey, item.where, !slices.Equal(names, before))
	return nil
}

func (e *edit) editTier(name string, item entry) error {
	if e.tierIndex(name) < 0 {
		if err := e.addTier(name, item); err != nil {
			return input.Errorf("%s: %w", printable(item.key), err)
		}
	}
	return e.assign(schema.Fields(tierPrefix(name), &e.Tiers[e.tierIndex(name)]), item)
}

// addTier appends a tier. Only Validate can tell whether its name was a slip.
func (e *edit) addTier(name string, item entry) error {
	var complete []string
	for _, tier := range e.Tiers {
		if e.ordered || tier.lacks() == "" {
			complete = append(complete, tier.Name)
		}
	}
	meant := suggest(name, complete)
	if _, _, rest := splitKey(item.key); meant != "" {
		meant = strings.TrimSuffix(tierPrefix(meant)+rest, ".")
	}
	if e.ordered {
		return input.Errorf("%s does not list tier %q; add it there, or did you mean %q?", tierOrderKey, name, meant)
	}
	if err := checkTierNames(append(e.tierNames(), name)); err != nil {
		return err
	}
	e.Tiers = append(e.Tiers, defaultTier(name))
	put(&e.history.newTiers, name, newTier{item.where, item.key, meant})
	return nil
}

func defaultTier(name string) Tier {
	tier := schema.Defaults[Tier]()
	tier.Name = name
	return tier
}

// lacks names the keys without which there is no tier, if it lacks any.
func (t Tier) lacks() string {
	var keys []string
	if t.Size == (Size{}) {
		keys = append(keys, tierPrefix(t.Name)+"size")
	}
	if t.Device == "" {
		keys = append(keys, tierPrefix(t.Name)+"device")
	}
	return strings.Join(keys, " and ")
}
