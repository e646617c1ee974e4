package experiments_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/reference"
)

var resultType = reflect.TypeFor[experiments.Result]()

// commentsOfStructs has the comment of each struct of the package, by "Type", and of its fields, by "Type.Field".
func commentsOfStructs(t *testing.T) map[string]string {
	comments := map[string]string{}
	paths, _ := filepath.Glob("*.go")
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		var above, owner string
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.GenDecl:
				above = node.Doc.Text()
			case *ast.TypeSpec:
				owner = node.Name.Name
				comments[owner] = above
			case *ast.Field:
				if node.Tag != nil && len(node.Names) == 1 {
					comments[owner+"."+node.Names[0].Name] = node.Doc.Text()
				}
			}
		}
	}
	return comments
}

// partIn returns the struct of the package that a field holds, or else nil.
func partIn(field reflect.Type) reflect.Type {
	for slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map}, field.Kind()) {
		field = field.Elem()
	}
	if field.Kind() != reflect.Struct || field.PkgPath() != resultType.PkgPath() {
		return nil
	}
	return field
}

// withParts appends a type and those within it, each where it first appears.
func withParts(known []reflect.Type, whole reflect.Type) []reflect.Type {
	if whole == nil || slices.Contains(known, whole) {
		return known
	}
	known = append(known, whole)
	for field := range whole.Fields() {
		known = withParts(known, partIn(field.Type))
	}
	return known
}

var (
	laterWord = regexp.MustCompile(`\B[A-Z][a-z]+`)
	otherPage = regexp.MustCompile(`docs/reference/([\w-]+\.md)`)
)

// headingOf makes "DRAM cache" of DRAMCacheResult.
func headingOf(part reflect.Type) string {
	if part == resultType {
		return "The run"
	}
	return laterWord.ReplaceAllStringFunc(strings.TrimSuffix(part.Name(), "Result"), func(word string) string { return " " + strings.ToLower(word) })
}

func linked(comment string) string { return otherPage.ReplaceAllString(comment, "[$1]($1)") }

func TestResultsPageIsCurrent(t *testing.T) {
	comments := commentsOfStructs(t)
	var sections []string
	for _, part := range withParts(nil, resultType) {
		section := "## " + headingOf(part) + "\n\n"
		if _, about, has := strings.Cut(comments[part.Name()], "\n\n"); has {
			section += linked(about) + "\n"
		}
		section += reference.Header("Field", "Meaning")
		for field := range part.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			meaning := linked(strings.Join(strings.Fields(comments[part.Name()+"."+field.Name]), " "))
			if meaning == "" {
				t.Errorf("%s.%s needs a json tag, and a comment above it that says what it means", part.Name(), field.Name)
			}
			if inner := partIn(field.Type); inner != nil {
				meaning += fmt.Sprintf(" See [%s](#%s).", headingOf(inner), strings.ReplaceAll(strings.ToLower(headingOf(inner)), " ", "-"))
			}
			section += reference.Row(reference.Code(key), meaning)
		}
		sections = append(sections, section)
	}
	reference.Hold(t, "../docs/reference/results.md", "fields", strings.Join(sections, "\n"))
}
