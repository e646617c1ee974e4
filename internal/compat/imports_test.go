package compat

import (
	"slices"
	"strings"
	"testing"
)

// layers rise from the models, which are all the packages not named here. A name covers those below it.
var layers = [][]string{
	{"experiments"},
	{"internal/report", "internal/sweep", "internal/slurm", "internal/validation", "policies/policytest"},
	{"internal/study"},
	{"internal/studies"},
	{"internal/cli"},
	{".", "cmd", "examples"},
}

// knownToPolicies is all of the module that decisions may rest on: no device, cache or clock.
var knownToPolicies = []string{"units", "internal/grow", "internal/input", "internal/schema", "internal/sealed"}

const akita = "github.com/sarchlab/akita"

func within(path string) func(tree string) bool {
	return func(tree string) bool { return strings.HasPrefix(path+"/", tree+"/") }
}

func inModule(path string) (name string, is bool) {
	if path == module {
		return ".", true
	}
	return strings.CutPrefix(path, module+"/")
}

func layerOf(name string) int {
	return 1 + slices.IndexFunc(layers, func(trees []string) bool { return slices.ContainsFunc(trees, within(name)) })
}

func mayDependOn(path, dependency string) bool {
	from, _ := inModule(path)
	to, ours := inModule(dependency)
	switch {
	case from == "policies" && ours:
		return slices.Contains(knownToPolicies, to)
	case from == "policies":
		return !within(dependency)(akita)
	}
	return !ours || layerOf(to) <= layerOf(from)
}

func TestImportsPointOneWay(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...") {
		paths := strings.Fields(line)
		for _, dependency := range paths[1:] {
			if !mayDependOn(paths[0], dependency) {
				t.Errorf("%s must not depend on %s; see docs/architecture.md", paths[0], dependency)
			}
		}
	}
}

func TestAWrongImportIsNoticed(t *testing.T) {
	for edge, want := range map[string]bool{
		"@/internal/kernel @/experiments": false, "@/internal/new @/internal/report/plots": false, "@/trace @/internal/cli": false,
		"@/experiments @/internal/sweep": false, "@/internal/study @/internal/studies/lecture": false, "@/internal/cli @": false,
		"@/policies @/internal/timeline": false, "@/policies @/devices": false, "@/policies " + akita + "/v5/sim": false,
		"@/policies @/units": true, "@/policies slices": true, "@/policies/policytest @/experiments": true, "@ @/internal/cli": true,
	} {
		if path, dependency, _ := strings.Cut(strings.ReplaceAll(edge, "@", module), " "); mayDependOn(path, dependency) != want {
			t.Errorf("%s: allowed should be %v", edge, want)
		}
	}
}
