package compat

import (
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers go from the top down, as in docs/architecture.md. A package may depend on its own layer and
// those below it. A name covers the packages beneath it, unless a longer name does.
var layers = [][]string{
	{".", "cmd", "examples"},
	{"internal/cli", "internal/checks"},
	{"internal/lab/papers"},
	{"internal/lab/study"},
	{"internal/lab"},
	{"internal/tracetools"},
	{"experiments", "controller/akitaport", "policies/policytest"},
	{"internal/machine/system"},
	{"internal/machine/observe"},
	{"internal/machine/cpu"},
	{"internal/machine/kernel"},
	{"internal/machine/replay"},
	{"internal/machine/memory"},
	{"internal/machine/wear"},
	{"internal/machine/parts", "internal/machine/timeline", "internal/machine/layout"},
	{"config"},
	{"controller", "policies", "devices", "tlb", "pagetable", "trace"},
	{"internal/base", "units"},
}

// knownToPolicies is all of the module that decisions may rest on: no device, cache or clock.
var knownToPolicies = []string{"policies/internal", "units", "internal/base"}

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

// depthOf returns a package's index in layers, or -1 if it has no place.
func depthOf(name string) int {
	for {
		depth := slices.IndexFunc(layers, func(trees []string) bool { return slices.Contains(trees, name) })
		if name = path.Dir(name); depth >= 0 || name == "." {
			return depth
		}
	}
}

func mayDependOn(path, dependency string) bool {
	from, _ := inModule(path)
	to, ours := inModule(dependency)
	switch decides := from == "policies" || within(from)("policies/internal"); {
	case decides && ours:
		return slices.ContainsFunc(knownToPolicies, within(to))
	case decides:
		return !within(dependency)(akita)
	}
	return !ours || depthOf(to) >= depthOf(from)
}

func TestImportsPointOneWay(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...") {
		paths := strings.Fields(line)
		if name, _ := inModule(paths[0]); depthOf(name) < 0 {
			t.Errorf("%s has no place among the layers; see docs/architecture.md", name)
		}
		for _, dependency := range paths[1:] {
			if !mayDependOn(paths[0], dependency) {
				t.Errorf("%s must not depend on %s; see docs/architecture.md", paths[0], dependency)
			}
		}
	}
}

func TestAWrongImportIsNoticed(t *testing.T) {
	for edge, want := range map[string]bool{
		"@/internal/machine/system @/experiments": false, "@/internal/machine/memory/new @/internal/machine/replay": false,
		"@/trace @/internal/cli": false, "@/config @/internal/machine/parts": false, "@/units @/trace": false,
		"@/experiments @/internal/lab/sweep": false, "@/experiments @/internal/tracetools/profile": false,
		"@/internal/lab/study @/internal/lab/papers/lecture": false, "@/internal/cli @": false, "@/trace @/internal/new": false,
		"@/policies @/internal/machine/timeline": false, "@/policies/internal/tiering @/devices": false,
		"@/policies " + akita + "/v5/sim": false, "@/controller @/controller/akitaport": false,

		"@/policies @/units": true, "@/policies slices": true, "@/policies/policytest @/experiments": true,
		"@ @/internal/cli": true, "@/internal/lab/report/pages @/internal/lab/sweep": true,
	} {
		if path, dependency, _ := strings.Cut(strings.ReplaceAll(edge, "@", module), " "); mayDependOn(path, dependency) != want {
			t.Errorf("%s: allowed should be %v", edge, want)
		}
	}
}

func TestPackagesAreSmallAndHaveNamesOfTheirOwn(t *testing.T) {
	const mostFiles = 32
	named := map[string]string{}
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{.Name}} {{len .GoFiles}}`, "./...") {
		columns := strings.Fields(line)
		path, name := columns[0], columns[1]
		if files, _ := strconv.Atoi(columns[2]); files > mostFiles {
			t.Errorf("%s has %d source files; split it by job", path, files)
		}
		if twin, taken := named[name]; taken && name != "main" {
			t.Errorf("%s and %s have the same name", twin, path)
		}
		named[name] = path
	}
}
