package compat

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"testing"
)

// unnamable matches the head of a type that is internal or unexported, and has no public alias.
var unnamable = regexp.MustCompile(`^(\S*internal/\S+|\S+\.[a-z]\w*) type`)

func leaks(listed facts) (found facts) {
	for _, fact := range listed.sorted() {
		if match := unnamable.FindStringSubmatch(fact); match != nil {
			found.add("%s", match[1])
		}
	}
	return found
}

func TestGoNames(t *testing.T) {
	listed := listGo(module, compiled(t, publicPaths(t)))
	promised(t, "go", listed)
	if leaked := leaks(listed); leaked != nil {
		t.Errorf("users reach these types but cannot name them, and they would have to stay as they are:%s", leaked.indented())
	}
}

func TestALeakedTypeIsNoticed(t *testing.T) {
	for source, want := range map[string]int{
		"func F() (_ []h.T) { return } | type T struct{}": 1, "var V t; type t int": 1,
		"type T = h.T; var V T | type T struct{}": 0, "type T struct{ t h.T } | type T int": 0,
	} {
		if got := leaks(listSource(t, source)); len(got) != want {
			t.Errorf("%s leaks %q, want %d types", source, got, want)
		}
	}
}

type onlyPackage struct{ *types.Package }

func (o onlyPackage) Import(string) (*types.Package, error) { return o.Package, nil }

func listSource(t *testing.T, source string) facts {
	t.Helper()
	return listGo("m", []*types.Package{checkSource(t, source)})
}

// checkSource compiles a public package. What follows a "|" is an internal one, h.
func checkSource(t *testing.T, source string) *types.Package {
	t.Helper()
	check := func(path, text string, imported *types.Package) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, path, text, 0)
		must(t, err)
		pkg, err := (&types.Config{Importer: onlyPackage{imported}}).Check(path, files, []*ast.File{file}, nil)
		must(t, err)
		return pkg
	}
	public, hidden, _ := strings.Cut(source, " | ")
	internal := check("m/internal/h", "package h; const Used = 0; "+hidden, nil)
	return check("m/p", `package p; import "m/internal/h"; const _ = h.Used; `+public, internal)
}

func TestChangesToGoAreJudged(t *testing.T) {
	const hiddenT = "type T = h.T | type T struct{ A int }"
	for _, c := range []struct {
		before, after string
		want          error
	}{
		{"func F() {}", "", errBroken},
		{"func F() {}", "func G() {}", errBroken},
		{"func F(int) {}", "func F(uint) {}", errBroken},
		{"func F(...int) {}", "func F([]int) {}", errBroken},
		{"func F() {}", "func F(...int) {}", errBroken},
		{"func F() {}", "func F() error { return nil }", errBroken},
		{"func F[T any](T) {}", "func F[T comparable](T) {}", errBroken},
		{"func F[T ~int|~uint](T) {}", "func F[T ~int](T) {}", errBroken},
		{"var V chan int", "var V <-chan int", errBroken},
		{"var V map[int][2]*int", "var V map[int][3]*int", errBroken},
		{"const C = 1", "const C = 2", errBroken},
		{"const C = 1", "const C int = 1", errBroken},
		{"const C = 1", "var C = 1", errBroken},
		{"const (A = iota; B)", "const (A = iota; New; B)", errBroken},
		{"type T int", "type T int64", errBroken},
		{"type T = int", "type T int", errBroken},
		{"type T struct{ A, B int }", "type T struct{ A int }", errBroken},
		{"type T struct{ A int }", "type T struct{ A *int }", errBroken},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", errBroken},
		{"type T struct{ e }; type e struct{ A int }", "type T struct{ e }; type e struct{}", errBroken},
		{"type T struct{ e }; type e int; func (e) M() {}", "type T struct{ e }; type e int", errBroken},
		{"type T int; func (*T) M() {}", "type T int", errBroken},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", errBroken},
		{"type I interface{ M() }", "type I interface{ M(); N() }", errBroken},
		{"type I interface{ M() }", "type I interface{ M(); n() }", errBroken},
		{"type I interface{ j }; type j interface{ M() }", "type I interface{ j }; type j interface{ M(); N() }", errBroken},
		{"type I interface{ M(); n() }", "type I interface{ n() }", errBroken},
		{hiddenT, "type T = h.T | type T struct{ A string }", errBroken},
		{"type T[P any] struct{ A P }", "type T = h.T[int] | type T[P any] struct{ A P }", errBroken},
		{"type T[P any] struct{ A P }", "type T[P any] = h.T[[]P] | type T[P any] struct{ A P }", errBroken},
		{"type T[P any] struct{ A P }", "type T[P comparable] = h.T[P] | type T[P any] struct{ A P }", errBroken},
		{"var V h.T | type T struct{ A int }", "var V h.T | type T struct{}", errBroken},
		{"var V t; type t struct{ A int }", "var V t; type t struct{}", errBroken},

		{"", "func F() {}", errUnrecorded},
		{"const (A = iota; B)", "const (A = iota; B; New)", errUnrecorded},
		{"type T struct{ A int }", "type T struct{ A, B int }", errUnrecorded},
		{"type T int", "type T int; func (T) M() {}", errUnrecorded},
		{"type T int; func (*T) M() {}", "type T int; func (T) M() {}", errUnrecorded},
		{"type I interface{ n() }", "type I interface{ M(); n() }", errUnrecorded},

		{"func F(a int) (b byte) { return }", "func F(c int) uint8 { return 1 }; func g() {}", nil},
		{"type T struct{ *T; a int }", "type T struct{ *T; b string }", nil},
		{"type T struct{ A int }", hiddenT, nil},
		{"type T[P any] struct{ A P }; type U int; func F(T[U]) {}", "type T[P any] = h.T[P]; type U = h.U; func F(T[U]) {} | type T[P any] struct{ A P }; type U int", nil},
		{hiddenT, "type T = h.U | type U struct{ A int }; func New() {}", nil},
	} {
		if err := judge(t, listSource(t, c.before), listSource(t, c.after)); !errors.Is(err, c.want) {
			t.Errorf("from %q to %q: %v; want %v", c.before, c.after, err, c.want)
		}
	}
}
