package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// conventional methods are explained by the standard library's interfaces.
var conventional = []string{"String", "Error", "Unwrap", "MarshalText", "UnmarshalText"}

// undocumented lists the exported declarations and methods of a file that have no comment, on them or on their group.
// A method of an interface may instead be its only one, or be named in the comment of its type or of another method.
func undocumented(file *ast.File) (missing facts) {
	need := func(name *ast.Ident, comments ...*ast.CommentGroup) {
		if name.IsExported() && !slices.ContainsFunc(comments, func(c *ast.CommentGroup) bool { return c.Text() != "" }) {
			missing.add("%s", name.Name)
		}
	}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil || (receiverOf(d).IsExported() && !slices.Contains(conventional, d.Name.Name)) {
				need(d.Name, d.Doc)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch spec := spec.(type) {
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						need(name, spec.Doc, spec.Comment, d.Doc)
					}
				case *ast.TypeSpec:
					need(spec.Name, spec.Doc, d.Doc)
					if methods, ok := spec.Type.(*ast.InterfaceType); ok && spec.Name.IsExported() && len(methods.Methods.List) > 1 {
						missing = append(missing, unexplained(methods, d.Doc.Text()+spec.Doc.Text())...)
					}
				}
			}
		}
	}
	return missing
}

func receiverOf(method *ast.FuncDecl) *ast.Ident {
	for node := range ast.Preorder(method.Recv.List[0].Type) {
		if name, ok := node.(*ast.Ident); ok {
			return name
		}
	}
	return nil
}

func unexplained(methods *ast.InterfaceType, about string) (missing facts) {
	for _, method := range methods.Methods.List {
		about += method.Doc.Text()
	}
	for _, method := range methods.Methods.List {
		for _, name := range method.Names {
			if name.IsExported() && method.Doc == nil && !regexp.MustCompile(`\b`+name.Name+`\b`).MatchString(about) {
				missing.add("%s", name.Name)
			}
		}
	}
	return missing
}

func TestPublicNamesAreDocumented(t *testing.T) {
	const format = "{{.ImportPath}}\t{{if .Doc}}documented{{end}}\t{{.Dir}}\t{{join .GoFiles \"\\t\"}}"
	for _, line := range goList(t, append([]string{"-f", format}, publicPaths(t)...)...) {
		columns := strings.Split(line, "\t")
		path, doc, dir, names := columns[0], columns[1], columns[2], columns[3:]
		if doc == "" {
			t.Errorf("package %s has no comment", path)
		}
		for _, name := range names {
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.ParseComments)
			must(t, err)
			if missing := undocumented(file); missing != nil {
				t.Errorf("%s/%s has no comment on %s", path, name, strings.Join(missing, ", "))
			}
		}
	}
}

func TestAMissingCommentIsNoticed(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "", `package p
		// Known is.
		func Known() {}
		func A() {}
		type B[T any] int
		func (*B[T]) C() {}
		func (B[T]) String() string
		func (hidden) Method() {}
		var D, e int
		// The kinds.
		const (One = iota; Two)
		// I can Close.
		type I interface { Close(); F() }`, parser.ParseComments)
	must(t, err)
	if got := undocumented(file); !slices.Equal(got, facts{"A", "B", "C", "D", "F"}) {
		t.Error(got)
	}
}
