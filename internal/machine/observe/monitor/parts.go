package monitor

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/syifan/goseth"
)

// A Part is something to inspect. Its values must be fit for JSON.
type Part struct {
	Name string
	Spec any
	// State is called while the run waits at a checkpoint, and must change nothing.
	State func() any
}

func (m *Monitor) partNames(*http.Request) (any, error) {
	names := make([]string, len(m.parts))
	for i, part := range m.parts {
		names[i] = part.Name
	}
	return names, nil
}

// copyPart waits for a checkpoint, and copies a part as maps and slices.
func (m *Monitor) copyPart(r *http.Request, name string) (value any, err error) {
	i := slices.IndexFunc(m.parts, func(p Part) bool { return p.Name == name })
	if i < 0 {
		return nil, refusal{http.StatusNotFound, fmt.Sprintf("there is no component %q", name)}
	}
	var text []byte
	if err := m.engine.Inspect(r.Context(), func() (err error) {
		text, err = json.Marshal(map[string]any{"Spec": m.parts[i].Spec, "State": m.parts[i].State()})
		return err
	}); err != nil {
		return nil, err
	}
	err = json.Unmarshal(text, &value)
	return value, err
}

func (m *Monitor) wholePart(r *http.Request) (any, error) {
	value, err := m.copyPart(r, r.PathValue("name"))
	if err != nil {
		return nil, err
	}
	return outlineOf(value)
}

// field outlines the value at a dotted path within a part.
func (m *Monitor) field(r *http.Request) (any, error) {
	var query struct {
		Part string `json:"comp_name"`
		Path string `json:"field_name"`
	}
	if err := json.Unmarshal([]byte(r.PathValue("query")), &query); err != nil {
		return nil, refusal{http.StatusBadRequest, "the address names no field: " + err.Error()}
	}
	value, err := m.copyPart(r, query.Part)
	if err != nil {
		return nil, err
	}
	for step := range strings.SplitSeq(query.Path, ".") {
		var found bool
		if value, found = child(value, step); !found {
			return nil, refusal{http.StatusNotFound, fmt.Sprintf("%s has no field %q", query.Part, query.Path)}
		}
	}
	if list, is := value.([]any); is {
		return pageOf(list, r)
	}
	return outlineOf(value)
}

func child(parent any, name string) (value any, found bool) {
	switch parent := parent.(type) {
	case map[string]any:
		value, found = parent[name]
	case []any:
		if i, err := strconv.Atoi(name); err == nil && i >= 0 && i < len(parent) {
			return parent[i], true
		}
	}
	return value, found
}

// An outline is a value and its children, in the form that Akita's pages read.
type outline struct {
	Root  string                    `json:"r"`
	Nodes map[string]map[string]any `json:"dict"`
}

func outlineOf(value any) (o outline, err error) {
	var text bytes.Buffer
	serializer := goseth.NewSerializer()
	serializer.SetRoot(value)
	serializer.SetMaxDepth(1)
	if err := serializer.Serialize(&text); err != nil {
		return o, err
	}
	err = json.Unmarshal(text.Bytes(), &o)
	return o, err
}

// pageOf outlines the stretch of a list that is asked for, or else all of it.
func pageOf(list []any, r *http.Request) (outline, error) {
	offset, err := wholeNumber(r, "slice_offset", 0)
	if err != nil {
		return outline{}, err
	}
	limit, err := wholeNumber(r, "slice_limit", len(list))
	if err != nil {
		return outline{}, err
	}
	offset = min(offset, len(list))
	o, err := outlineOf(list[offset:][:min(limit, len(list)-offset)])
	if err == nil && r.URL.Query().Has("slice_offset") {
		o.Nodes[o.Root]["o"], o.Nodes[o.Root]["l"] = offset, len(list)
	}
	return o, err
}

func wholeNumber(r *http.Request, parameter string, otherwise int) (int, error) {
	text := r.URL.Query().Get(parameter)
	if text == "" {
		return otherwise, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, refusal{http.StatusBadRequest, fmt.Sprintf("%s is %q, not a whole number", parameter, text)}
	}
	return n, nil
}
