package config_test

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/base/schema"
)

var leadingNumber = regexp.MustCompile(`^[0-9.]+`)

func times(factor float64, quantity string) string {
	return leadingNumber.ReplaceAllStringFunc(quantity, func(digits string) string {
		number, _ := strconv.ParseFloat(digits, 64)
		return strconv.FormatFloat(factor*number, 'f', -1, 64)
	})
}

// otherValues guesses at values that a key might take in place of its own. Some may be refused.
func otherValues(field schema.Field) []string {
	own := field.String()
	values := []string{times(2, own), times(0.5, own), times(10, own), field.Tag("min")}
	if _, isSwitch := field.Plain().(bool); isSwitch || field.Tag("oneof") != "" {
		values = strings.Split(field.Limits(), ", ")
	} else if times(2, own) == own {
		values = []string{"4", "16", "0.25", "100ns", "4KiB"}
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == own || value == "" })
}

// staged completes a variation from a key's tags: it turns on what the key depends on, and meets its needs.
func (b bench) staged(v variation, prefix string, field schema.Field) variation {
	if v.with != "" || v.traces != "" {
		return v
	}
	known := schema.Fields("", &b.config)
	for _, tier := range b.config.Tiers {
		known = append(known, schema.Fields("tiers."+tier.Name+".", &tier)...)
	}
	for _, condition := range field.Unless() {
		term := condition.Terms[0]
		i := slices.IndexFunc(known, func(f schema.Field) bool { return f.Key == term.Key || f.Key == prefix+term.Key })
		if i >= 0 && term.HoldsAt(known[i].String()) {
			v.with += " " + known[i].Key + "=" + otherValues(known[i])[0]
		}
	}
	for need := range strings.SplitSeq(strings.Join(field.Tags("needs"), ","), ",") {
		v.with, v.traces = v.with+" "+stages[need].with, cmp.Or(stages[need].traces, v.traces)
	}
	return v
}
