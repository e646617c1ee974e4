package compat

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

func jsonKind(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case zero.CanInt(), zero.CanUint():
		return "integer"
	case zero.CanFloat():
		return "number"
	case t.Kind() == reflect.Pointer:
		return jsonKind(t.Elem()) + " or null"
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return "array"
	case t.Kind() == reflect.Struct, t.Kind() == reflect.Map:
		return "object"
	}
	return t.Kind().String()
}

// listFields describes the JSON of a type. One that encodes itself, as a config does, is left to others.
func listFields(path string, t reflect.Type) (found facts) {
	found.add("%s: %s", path, jsonKind(t))
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch {
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
	case jsonKind(t) == "array":
		found = append(found, listFields(path+"[]", t.Elem())...)
	case t.Kind() == reflect.Map:
		found = append(found, listFields(path+".KEY", t.Elem())...)
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			// Options stay in the name, as omitempty changes what a reader gets.
			switch tag := field.Tag.Get("json"); {
			case tag == "" && field.Anonymous:
				found = append(found, listFields(path, field.Type)...)
			case tag == "" && field.IsExported():
				found = append(found, listFields(path+"."+field.Name, field.Type)...)
			case tag != "" && tag != "-":
				found = append(found, listFields(path+"."+tag, field.Type)...)
			}
		}
	}
	return found
}

// walk visits every value of a JSON text, with a path in which index names the places of arrays.
func walk(t *testing.T, root string, text []byte, index func(int) string, visit func(path string, value any)) {
	t.Helper()
	var descend func(path string, value any)
	descend = func(path string, value any) {
		visit(path, value)
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				descend(path+"."+key, inner)
			}
		case []any:
			for i, inner := range value {
				descend(path+"["+index(i)+"]", inner)
			}
		}
	}
	var whole any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	must(t, decoder.Decode(&whole))
	descend(root, whole)
}

// listSample describes JSON whose type is not exported, by an example.
func listSample(t *testing.T, root string, sample []byte) (found facts) {
	t.Helper()
	walk(t, root, sample, func(int) string { return "" }, func(path string, value any) {
		switch value.(type) {
		case nil:
			found.add("%s: null", path)
		case json.Number:
			found.add("%s: number", path)
		default:
			found.add("%s: %s", path, jsonKind(reflect.TypeOf(value)))
		}
	})
	return found
}

// blockTrace is in the format spc, with time stamps, reads and writes.
func blockTrace() []byte {
	var text bytes.Buffer
	for i := range 200 {
		fmt.Fprintf(&text, "0,%d,4096,%c,%d.%03d\n", 8*(i*i%61), "rrw"[i%3], i/1000, i%1000)
	}
	return text.Bytes()
}

func TestJSONFields(t *testing.T) {
	found := listFields("run", reflect.TypeFor[experiments.Result]())
	found = append(found, listFields("sweep.json", reflect.TypeFor[sweep.Manifest]())...)
	found = append(found, listFields("failed/ID.json", reflect.TypeFor[sweep.Failure]())...)
	for _, topic := range topics {
		found = append(found, listSample(t, "list "+topic, hmsim(t, "list", topic, "--json"))...)
	}
	// One trace has what may be null, and the other lacks it.
	for name, content := range map[string][]byte{"timed.spc": blockTrace(), "bare.txt": []byte("1\n2\n1\n")} {
		path := filepath.Join(t.TempDir(), name)
		must(t, os.WriteFile(path, content, 0o666))
		found = append(found, listSample(t, "trace info", hmsim(t, "trace", "info", path, "--json"))...)
	}
	promised(t, "json", found)
}

// The record of a run is taken from its type, so the commands must print just that.
func TestRunAndComparePrintResults(t *testing.T) {
	for command, into := range map[string]any{"run": new(experiments.Result), "compare": new([]experiments.Result)} {
		printed := hmsim(t, command, "--workload", "zipf:pages=20,refs=100", "--policy", "lru", "--json")
		must(t, json.Unmarshal(printed, into))
		again, err := json.Marshal(into)
		must(t, err)
		if err := judge(t, valuesIn(t, again), valuesIn(t, printed)); err != nil {
			t.Errorf("%s: %v", command, err)
		}
	}
}

func TestChangesToJSONAreJudged(t *testing.T) {
	list := func(tag reflect.StructTag, t reflect.Type) facts {
		tier := reflect.StructOf([]reflect.StructField{{Name: "Fills", Tag: tag, Type: t}})
		return listFields("run", reflect.StructOf([]reflect.StructField{{Name: "Tiers", Tag: `json:"tiers"`, Type: reflect.SliceOf(reflect.PointerTo(tier))}}))
	}
	const fills = `json:"fills"`
	count := reflect.TypeFor[uint64]()
	sample := func(text string) facts { return listSample(t, "list", []byte(text)) }
	for name, c := range map[string]struct {
		before, after facts
		want          error
	}{
		"renamed":         {list(fills, count), list(`json:"loads"`, count), errBroken},
		"removed":         {list(fills, count), list(`json:"-"`, count), errBroken},
		"left out at 0":   {list(fills, count), list(`json:"fills,omitempty"`, count), errBroken},
		"made a fraction": {list(fills, count), list(fills, reflect.TypeFor[float64]()), errBroken},
		"may be null":     {list(fills, count), list(fills, reflect.PointerTo(count)), errBroken},
		"added":           {list(`json:"-"`, count), list(fills, count), errUnrecorded},
		"sample renamed":  {sample(`[{"a": 1}]`), sample(`[{"b": 1}]`), errBroken},
		"sample retyped":  {sample(`[{"a": 1}]`), sample(`[{"a": "1"}]`), errBroken},
		"sample wrapped":  {sample(`[{"a": 1}]`), sample(`{"all": [{"a": 1}]}`), errBroken},
		"sample grown":    {sample(`[{"a": 1}]`), sample(`[{"a": 1, "b": true}]`), errUnrecorded},
		"other values":    {sample(`[{"a": 1}]`), sample(`[{"a": 2.5}, {"a": 3}]`), nil},
	} {
		if err := judge(t, c.before, c.after); !errors.Is(err, c.want) {
			t.Errorf("%s: %v; want %v", name, err, c.want)
		}
	}
}
