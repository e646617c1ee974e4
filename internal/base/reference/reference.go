// Package reference lets a test hold a generated part of the docs to its source, and write it again with -update.
package reference

import (
	"flag"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write the generated parts of the docs again")

// Hold compares the part of a page between <!-- name --> and <!-- /name --> with what it should be.
func Hold(t *testing.T, path, name, want string) {
	t.Helper()
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	opening, closing := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(string(page), opening)
	_, after, found := strings.Cut(rest, closing)
	switch {
	case !found:
		t.Errorf("%s has no section %s", path, name)
	case !Holds(t, path, before+opening+want+closing+after):
		t.Errorf("the section %s of %s is out of date; run make docs", name, path)
	}
}

// Holds reports whether a whole file is what it should be. With -update it makes it so.
func Holds(t *testing.T, path, want string) bool {
	t.Helper()
	if got, err := os.ReadFile(path); err == nil && string(got) == want {
		return true
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return *update
}

// Row is a line of a table.
func Row(cells ...string) (row string) {
	for _, cell := range cells {
		row += "| " + strings.ReplaceAll(cell, "|", `\|`) + " "
	}
	return row + "|\n"
}

// Header begins a table.
func Header(cells ...string) string {
	return Row(cells...) + strings.Repeat("|---", len(cells)) + "|\n"
}

// Code marks a text as such, unless it is empty.
func Code(text string) string {
	if text == "" {
		return ""
	}
	return "`" + text + "`"
}
