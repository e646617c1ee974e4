package manual

import (
	"encoding/base64"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/reference"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

const (
	guideDir     = checkout + "/docs/guide/"
	referenceDir = checkout + "/docs/reference/"
)

func addParameters(table *reference.Shared, owner string, parameters []schema.Parameter) {
	for _, p := range parameters {
		table.Add(owner, reference.Code(p.Key+"="+p.Default), p.Doc)
	}
}

func TestPoliciesPageIsCurrent(t *testing.T) {
	table := reference.Header("Policy", "Does", "Observes", "Source")
	var parameters reference.Shared
	for _, p := range policies.All() {
		table += reference.Row(reference.Code(p.Name), p.Summary, p.Knows.String(), p.Source)
		addParameters(&parameters, p.Name, p.Parameters)
	}
	reference.Hold(t, referenceDir+"policies.md", "policies", table)
	reference.Hold(t, referenceDir+"policies.md", "parameters", parameters.Table("Parameter and default", "Policies", "Meaning"))
}

func TestWorkloadsPageIsCurrent(t *testing.T) {
	table := reference.Header("Workload", "Pattern")
	var parameters reference.Shared
	for _, w := range trace.Workloads() {
		table += reference.Row(reference.Code(w.Name), w.Description)
		addParameters(&parameters, w.Name, w.Parameters)
	}
	reference.Hold(t, referenceDir+"workloads.md", "workloads", table)
	reference.Hold(t, referenceDir+"workloads.md", "parameters", parameters.Table("Parameter and default", "Workloads", "Meaning"))
}

func TestTracesPageIsCurrent(t *testing.T) {
	table := reference.Header("Format", "Level", "Holds")
	for _, f := range trace.Formats() {
		table += reference.Row(reference.Code(f.Name), string(f.Level), f.Description)
	}
	reference.Hold(t, referenceDir+"traces.md", "formats", table)
}

func TestPlugInPageIsCurrent(t *testing.T) {
	_, afterImports, _ := strings.Cut(read(t, checkout, "examples/custom-policy/main.go"), "\n)\n\n")
	reference.Hold(t, guideDir+"7-plug-in.md", "example", "```go\n"+afterImports+"```\n")
}

// The guide names a plot by its caption and its file, and shows what the link below that plot saves.
func TestFigurePageIsCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the guide's sweep")
	}
	text := read(t, guideDir, "6-figure.md")
	caption, name := firstGroup(regexp.MustCompile(`the plot "(.+?)"`), text), firstGroup(regexp.MustCompile("`(\\S+)\\.pdf`"), text)
	r, plan := reader{scratch: workDir(t)}, parseMarkdown("", text).files[0]
	must(t, os.WriteFile(filepath.Join(r.scratch, plan.name), []byte(plan.content), 0o666))
	r.provide(t, plan.content)
	shell(t, r.scratch, "hmsim sweep "+plan.name+" --out results && hmsim report results")

	plot := regexp.MustCompile(`<img alt="` + regexp.QuoteMeta(caption) + `\." src="data:[^,]*,([^"]*)">\n.*download="` + name + `\.pdf">PDF<`)
	svg, err := base64.StdEncoding.DecodeString(html.UnescapeString(firstGroup(plot, read(t, r.scratch, "results/report.html"))))
	if err != nil || len(svg) == 0 {
		t.Fatalf("the report has no plot %q that saves as %s.pdf: %v", caption, name, err)
	}
	if !reference.Holds(t, filepath.Join(checkout, "docs/images", name+".svg"), string(svg)) {
		t.Error("the guide's figure is out of date; run make docs")
	}
}
