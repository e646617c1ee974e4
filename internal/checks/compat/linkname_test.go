package compat

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var linkname = regexp.MustCompile(`(?m)^\s*//go:linkname\s`)

// usingLinkname returns those that use the directive, of the packages that go list selects.
func usingLinkname(t *testing.T, selection ...string) (paths []string) {
	const format = `{{.ImportPath}}|{{.Dir}}{{range .GoFiles}}|{{.}}{{end}}{{range .IgnoredGoFiles}}|{{.}}{{end}}`
	for _, line := range goList(t, append([]string{"-f", format}, selection...)...) {
		columns := strings.Split(line, "|")
		if slices.ContainsFunc(columns[2:], func(file string) bool {
			text, err := os.ReadFile(filepath.Join(columns[1], file))
			must(t, err)
			return linkname.Match(text)
		}) {
			paths = append(paths, columns[0])
		}
	}
	return paths
}

// A new release of Go may refuse the directive. Only the command line may run that risk.
func TestNoLibraryNeedsLinkname(t *testing.T) {
	libraries := slices.DeleteFunc(publicPaths(t), func(path string) bool { return path == module })
	ours := slices.DeleteFunc(goList(t, append([]string{"-deps"}, libraries...)...), func(path string) bool { return !within(path)(module) })
	for _, path := range usingLinkname(t, ours...) {
		t.Errorf("%s uses go:linkname, and a public package other than %s depends on it", path, module)
	}
	if got := usingLinkname(t, "time", "unicode/utf8"); !slices.Equal(got, []string{"time"}) {
		t.Errorf("of time and unicode/utf8, the directive is found in %v", got)
	}
}
