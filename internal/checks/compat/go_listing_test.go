package compat

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A goListing has the facts on which code that imports some packages can rely.
//
// Unlike golang.org/x/exp/apidiff, it follows aliases and signatures into the module's internal
// packages and unexported types, whose exported fields and methods users reach all the same.
type goListing struct {
	facts
	module string
	public []*types.Package
	// names has what each type of the module that was met is called here.
	names   map[*types.TypeName]string
	pending []*types.Named
}

func listGo(module string, public []*types.Package) facts {
	l := goListing{module: module, public: public, names: map[*types.TypeName]string{}}
	for _, pkg := range public {
		l.add("package %s", pkg.Path())
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				l.object(object)
			}
		}
	}
	for ; len(l.pending) > 0; l.pending = l.pending[1:] {
		l.members(l.pending[0])
	}
	return l.facts
}

func (l *goListing) qualified(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return strings.TrimPrefix(object.Pkg().Path(), l.module+"/") + "." + object.Name()
}

func (l *goListing) object(object types.Object) {
	name, spelt := l.qualified(object), l.spell(object.Type())
	switch object := object.(type) {
	case *types.Const:
		l.add("%s const %s = %s", name, spelt, object.Val().ExactString())
	case *types.Var:
		l.add("%s var %s", name, spelt)
	case *types.Func:
		l.add("%s %s", name, spelt)
	case *types.TypeName:
		// A type under its own name is described by its members.
		if named, defined := types.Unalias(object.Type()).(*types.Named); !defined || l.nameOf(named) != name {
			l.add("%s = %s", name, spelt)
		}
	}
}

// nameOf prefers a name that users can write, so that a type may move behind an alias.
func (l *goListing) nameOf(named *types.Named) string {
	object := named.Obj()
	if object.Pkg() == nil || !strings.HasPrefix(object.Pkg().Path()+"/", l.module+"/") {
		return l.qualified(object)
	}
	if l.names[object] == "" {
		l.names[object], l.pending = l.qualified(l.publicName(object)), append(l.pending, named.Origin())
	}
	return l.names[object]
}

func (l *goListing) publicName(object *types.TypeName) types.Object {
	if object.Exported() && slices.Contains(l.public, object.Pkg()) {
		return object
	}
	for _, pkg := range l.public {
		for _, name := range pkg.Scope().Names() {
			if alias, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && alias.Exported() && standsFor(alias.Type(), object.Type()) {
				return alias
			}
		}
	}
	return object
}

// standsFor reports whether an alias can be written wherever a type can, with any type arguments that it takes.
func standsFor(alias, target types.Type) bool {
	generic, _ := alias.(*types.Alias)
	named, _ := target.(*types.Named)
	if generic == nil || named == nil || generic.TypeParams().Len() == 0 || named.TypeParams().Len() == 0 {
		return types.Identical(alias, target)
	}
	var arguments []types.Type
	for parameter := range named.TypeParams().TypeParams() {
		arguments = append(arguments, parameter)
	}
	got, aliasErr := types.Instantiate(nil, generic, arguments, true)
	want, targetErr := types.Instantiate(nil, named, arguments, true)
	return aliasErr == nil && targetErr == nil && types.Identical(got, want)
}

func (l *goListing) members(named *types.Named) {
	name := l.nameOf(named)
	head := name + " type" + l.typeParameters(named.TypeParams())
	switch under := named.Underlying().(type) {
	case *types.Struct:
		l.add("%s struct", head)
		l.fields(name, named, under, nil)
		if types.Comparable(named) {
			l.add("%s is comparable", name)
		}
	case *types.Interface:
		if !slices.ContainsFunc(slices.Collect(under.Methods()), func(m *types.Func) bool { return !m.Exported() }) {
			// Users can implement it, so all its methods are one fact, which a further one changes.
			l.add("%s %s", head, l.spell(under))
			return
		}
		l.add("%s sealed interface", head)
	default:
		l.add("%s %s", head, l.spell(under))
	}
	l.methods(name, named)
}

// methods gives a method of the value a second fact, as moving it to the pointer is a break and the reverse is none.
func (l *goListing) methods(name string, named *types.Named) {
	var widest types.Type = types.NewPointer(named)
	if types.IsInterface(named) {
		widest = named
	}
	ofValue := types.NewMethodSet(named)
	for method := range types.NewMethodSet(widest).Methods() {
		if m := method.Obj(); m.Exported() {
			l.add("%s.%s method%s", name, m.Name(), strings.TrimPrefix(l.spell(method.Type()), "func"))
			if ofValue.Lookup(nil, m.Name()) != nil {
				l.add("%s.%s needs no pointer", name, m.Name())
			}
		}
	}
}

// fields lists those of a struct, and those that it promotes from the structs that it embeds.
func (l *goListing) fields(name string, outer *types.Named, within *types.Struct, path []*types.Struct) {
	for field := range within.Fields() {
		if selected, _, _ := types.LookupFieldOrMethod(outer, true, nil, field.Name()); selected == field && field.Exported() {
			label := "field"
			if len(path) > 0 {
				label = "promoted field"
			}
			l.add("%s.%s %s %s", name, field.Name(), label, l.spell(field.Type()))
		}
		inner := field.Type().Underlying()
		if pointer, ok := inner.(*types.Pointer); ok {
			inner = pointer.Elem().Underlying()
		}
		if inner, ok := inner.(*types.Struct); ok && field.Embedded() && !slices.Contains(path, inner) {
			l.fields(name, outer, inner, append(path, within))
		}
	}
}

// spell is types.TypeString without aliases and the names of parameters, which no user depends on.
func (l *goListing) spell(t types.Type) string {
	var parts []string
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		for argument := range t.TypeArgs().Types() {
			parts = append(parts, l.spell(argument))
		}
		return l.nameOf(t) + bracketed(parts)
	case *types.Basic:
		return types.Typ[t.Kind()].Name()
	case *types.TypeParam:
		return fmt.Sprint("T", t.Index())
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Chan:
		return [...]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.signature(t)
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Name()+" "+l.spell(field.Type()))
		}
		return "struct{" + strings.Join(parts, "; ") + "}"
	case *types.Interface:
		for method := range t.Methods() {
			parts = append(parts, method.Name()+l.signature(method.Signature()))
		}
		if !t.IsMethodSet() {
			for embedded := range t.EmbeddedTypes() {
				parts = append(parts, l.spell(embedded))
			}
		}
		return "interface{" + strings.Join(parts, "; ") + "}"
	default:
		return t.String()
	}
}

func (l *goListing) signature(s *types.Signature) string {
	spellAll := func(tuple *types.Tuple) (parts []string) {
		for v := range tuple.Variables() {
			parts = append(parts, l.spell(v.Type()))
		}
		return parts
	}
	parameters, results := spellAll(s.Params()), strings.Join(spellAll(s.Results()), ", ")
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(l.typeParameters(s.TypeParams()) + "(" + strings.Join(parameters, ", ") + ") " + results)
}

func (l *goListing) typeParameters(list *types.TypeParamList) string {
	var parts []string
	for parameter := range list.TypeParams() {
		parts = append(parts, l.spell(parameter)+" "+l.spell(parameter.Constraint()))
	}
	return bracketed(parts)
}

func bracketed(parts []string) string {
	if parts == nil {
		return ""
	}
	return "[" + strings.Join(parts, ", ") + "]"
}
