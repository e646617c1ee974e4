package policies_test

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/policies"
)

func TestEverySpecParsesBack(t *testing.T) {
	all := policies.All()
	if !slices.IsSortedFunc(all, func(a, b policies.Description) int { return strings.Compare(a.Name, b.Name) }) {
		t.Error("the policies are not sorted by name")
	}
	for _, d := range all {
		first, err := policies.Parse(d.Name)
		if err != nil {
			t.Fatal(err)
		}
		second, err := policies.Parse(first.Spec)
		if err != nil || second.Spec != first.Spec || second.Name != d.Name || second.Knows != d.Knows {
			t.Errorf("%s parses to %+v, %v", first.Spec, second, err)
		}
		for _, p := range d.Parameters {
			if !strings.Contains(first.Spec, p.Key+"="+p.Default) {
				t.Errorf("%s lacks %s=%s", first.Spec, p.Key, p.Default)
			}
		}
	}
}

// The manual's tables are made of these texts.
func TestEveryPolicyIsDocumented(t *testing.T) {
	for _, d := range policies.All() {
		if d.Summary == "" || d.Source == "" {
			t.Errorf("%s lacks a summary or a source", d.Name)
		}
		for _, p := range d.Parameters {
			if p.Doc == "" {
				t.Errorf("the parameter %s of %s lacks a doc tag", p.Key, d.Name)
			}
		}
	}
}

func TestDescriptionsSurviveJSON(t *testing.T) {
	text, err := json.Marshal(policies.All())
	if err != nil || !strings.Contains(string(text), `"knows":"future"`) {
		t.Fatalf("got %s, %v", text, err)
	}
	var back []policies.Description
	if err := json.Unmarshal(text, &back); err != nil || !reflect.DeepEqual(back, policies.All()) {
		t.Errorf("got %v, %v", back, err)
	}
	if err := new(policies.Knowledge).UnmarshalText([]byte("all")); !errors.Is(err, input.ErrBad) {
		t.Errorf("got %v", err)
	}
}
