package compat

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// isHidden reports whether a type is declared where users do not read.
func isHidden(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	return !named.Obj().Exported() || strings.Contains(named.Obj().Pkg().Path()+"/", "/internal/")
}

// membersOf lists the exported methods and fields of a type. An exported embedded field stands for what it promotes.
func membersOf(t types.Type) (members []types.Object) {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		for method := range named.Methods() {
			members = append(members, method)
		}
	}
	switch under := t.Underlying().(type) {
	case *types.Interface:
		for method := range under.Methods() {
			members = append(members, method)
		}
	case *types.Struct:
		for field := range under.Fields() {
			if members = append(members, field); field.Embedded() && !field.Exported() {
				members = append(members, membersOf(field.Type())...)
			}
		}
	}
	return slices.DeleteFunc(members, func(member types.Object) bool { return !member.Exported() })
}

// unnamedMembers lists, as "Type.Member", what go doc does not tell of a package's aliases of hidden types.
func unnamedMembers(pkg *types.Package, comments map[string]string) (missing facts) {
	for _, name := range pkg.Scope().Names() {
		alias, ok := pkg.Scope().Lookup(name).(*types.TypeName)
		if !ok || !alias.Exported() || !alias.IsAlias() || !isHidden(alias.Type()) {
			continue
		}
		for _, member := range membersOf(alias.Type()) {
			if !regexp.MustCompile(`\b` + member.Name() + `\b`).MatchString(comments[name]) {
				missing.add("%s.%s", name, member.Name())
			}
		}
	}
	return missing.sorted()
}

// typeComments returns the comment of each exported type in some files.
func typeComments(t *testing.T, dir string, names []string) map[string]string {
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range names {
		file, err := parser.ParseFile(positions, filepath.Join(dir, name), nil, parser.ParseComments)
		must(t, err)
		files = append(files, file)
	}
	documented, err := doc.NewFromFiles(positions, files, dir)
	must(t, err)
	comments := map[string]string{}
	for _, declared := range documented.Types {
		comments[declared.Name] = declared.Doc
	}
	return comments
}

// go doc shows no methods or fields for an alias, so its comment has to.
func TestAnAliasNamesItsMembers(t *testing.T) {
	paths := publicPaths(t)
	sources := goList(t, append([]string{"-f", "{{.Dir}}\t{{join .GoFiles \"\\t\"}}"}, paths...)...)
	for i, pkg := range compiled(t, paths) {
		columns := strings.Split(sources[i], "\t")
		if missing := unnamedMembers(pkg, typeComments(t, columns[0], columns[1:])); len(missing) > 0 {
			t.Errorf("the comments on the aliases of %s do not name:%s", pkg.Path(), missing.indented())
		}
	}
}

func TestAnUnnamedMemberIsNoticed(t *testing.T) {
	pkg := checkSource(t, `type (S = h.S; I = h.I; G[P any] = h.G[P]; Own struct{ A int }; Again = Own; unseen = h.S) | type (
		S struct { Named, Name, small int; Outer; *inner }
		Outer struct{ Promoted int }
		inner struct{ Inner int }
		I interface { Close(); embedded; sealed() }
		embedded interface{ Open() }
		G[P any] struct{ Value P })
		func (*S) Method() {}`)
	got := unnamedMembers(pkg, map[string]string{"S": "S has Named and embeds Outer.", "I": "I can Close, and has no Value."})
	if want := (facts{"G.Value", "I.Open", "S.Inner", "S.Method", "S.Name"}); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
