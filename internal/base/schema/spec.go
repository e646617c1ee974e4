package schema

import (
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// A Parameter documents one setting of a policy or a workload.
type Parameter struct {
	Key     string `json:"key"`
	Default string `json:"default"`
	// Limits describes the values allowed; it is empty if any will do.
	Limits string `json:"limits"`
	Doc    string `json:"doc"`
}

// Parameters documents the struct that defaults points to.
func Parameters(defaults any) []Parameter {
	parameters := []Parameter{}
	for _, field := range Fields("", defaults) {
		parameters = append(parameters, Parameter{field.Key, field.String(), field.Limits(), field.Doc})
	}
	return parameters
}

// SplitSpec takes "NAME:key=value,..." apart into the name, in lower case, and the rest.
func SplitSpec(spec string) (name, assignments string) {
	name, assignments, _ = strings.Cut(spec, ":")
	return strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(assignments)
}

// Assign applies "key=value,..." to the struct that settings points to.
func Assign(settings any, assignments string) error {
	if assignments == "" {
		return nil
	}
	fields, seen := Fields("", settings), map[string]bool{}
	for assignment := range strings.SplitSeq(assignments, ",") {
		key, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return input.Errorf("%q is not key=value", assignment)
		}
		field, err := Find(fields, "parameter", strings.TrimSpace(key))
		if err != nil {
			return err
		}
		if seen[field.Key] {
			return input.Errorf("parameter %s is given twice", field.Key)
		}
		seen[field.Key] = true
		if err := field.Set(value); err != nil {
			return err
		}
	}
	return nil
}

// JoinSpec is the spec that names every setting of the struct that settings points to.
func JoinSpec(name string, settings any) string {
	separator := ":"
	for _, field := range Fields("", settings) {
		name += separator + field.Key + "=" + field.String()
		separator = ","
	}
	return name
}
