// Package pages writes reports as HTML pages that need no other file.
package pages

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/internal/lab/report/plots"
)

// FirstLine begins every page.
const FirstLine = `<!DOCTYPE html><html lang="en" data-generator="hmsim">`

//go:embed page.html
var layout string

// A Section is a heading and what follows it. The page is the outermost one.
type Section struct {
	Title string
	// Folded sections open on a click.
	Folded  bool
	Prose   []string
	Figures []Figure
	Tables  []Table
	// Notes follow the tables.
	Notes    []string
	Listings []Listing
	Sections []Section

	sheets []sheet
}

// A Figure has a caption whose first sentence names its files.
type Figure struct {
	Caption string
	Chart   plots.Chart
}

// A Listing is text that is shown as it is.
type Listing struct {
	Title, Text string
	Folded      bool
}

type drawing struct {
	Caption, File string
	SVG, PDF      template.URL
}

var notInFileName = regexp.MustCompile(`[^a-z0-9]+`)

// drawn is nil for a figure without data. Figures are drawn as they are written, so only one is in memory.
func drawn(f Figure) (*drawing, error) {
	made, err := plots.Draw(f.Chart)
	if made == nil || err != nil {
		return nil, err
	}
	link := func(kind string, content []byte) template.URL {
		return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))
	}
	title, _, _ := strings.Cut(f.Caption, ". ")
	file := strings.Trim(notInFileName.ReplaceAllString(strings.ToLower(title), "-"), "-")
	return &drawing{f.Caption, file, link("image/svg+xml", made.SVG), link("application/pdf", made.PDF)}, nil
}

func sheetsOf(s Section) []sheet { return slices.Concat(s.sheets, each(s.Tables, Table.sheet)) }

// Write writes the section as a page.
func (s Section) Write(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"drawn": drawn, "sheets": sheetsOf}).Parse(layout)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintln(w, FirstLine); err != nil {
		return err
	}
	return page.Execute(w, s)
}
