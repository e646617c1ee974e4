package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// MarshalJSON writes the keys that TOML does, as nested objects in a fixed order.
func (c Config) MarshalJSON() ([]byte, error) { return c.effective().appendJSON(nil), nil }

// MarshalJSON writes the device's name and the keys of its kind, as a config has them.
func (d DeviceInfo) MarshalJSON() ([]byte, error) {
	var root node
	root.add("name", "", quote(d.Name))
	root.addSettings(deviceSettings("", d.Name, d.Spec))
	return root.appendJSON(nil), nil
}

func (n *node) appendJSON(data []byte) []byte {
	if n.literal != "" {
		return append(data, n.literal...)
	}
	data = append(data, '{')
	for i, child := range n.children {
		if i > 0 {
			data = append(data, ',')
		}
		data = child.appendJSON(append(data, quote(child.name)+":"...))
	}
	return append(data, '}')
}

// UnmarshalJSON replaces c with the config that MarshalJSON wrote. Keys that are
// left out have the values of the default preset.
func (c *Config) UnmarshalJSON(data []byte) error {
	data = bytes.TrimSpace(data)
	if string(data) == "null" {
		return nil
	}
	if !json.Valid(data) || data[0] != '{' {
		return input.Errorf("a config in JSON is one object")
	}
	entries, err := appendObject(nil, "", data)
	if err != nil {
		return err
	}
	next := presets()[0].config()
	if err := next.apply(entries); err != nil {
		return err
	}
	// The result is a config in its own right, not a change to the default.
	for key, g := range next.history.given {
		g.changed = false
		next.history.given[key] = g
	}
	*c = next
	return nil
}

// appendObject flattens a valid JSON object in the order of its text, which decides that of new tiers.
func appendObject(entries []entry, prefix string, object []byte) ([]entry, error) {
	if len(prefix) > maxKeyLength {
		return nil, errLongKey
	}
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	if !decoder.More() && prefix != "" {
		return append(entries, entry{key: strings.TrimSuffix(prefix, "."), shape: emptyTable}), nil
	}
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		if entries, err = appendValue(entries, prefix+fmt.Sprint(name), value); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func appendValue(entries []entry, key string, value json.RawMessage) ([]entry, error) {
	item, values := entry{key: key}, []json.RawMessage{value}
	switch value[0] {
	case '{':
		return appendObject(entries, key+".", value)
	case '[':
		item.shape, values = array, nil
		if err := json.Unmarshal(value, &values); err != nil {
			return nil, err
		}
	}
	texts := make([]string, len(values))
	for i, value := range values {
		switch value[0] {
		case '{', '[', 'n':
			return nil, errValueType(key)
		case '"':
			if err := json.Unmarshal(value, &texts[i]); err != nil {
				return nil, err
			}
		default:
			texts[i] = string(value)
		}
	}
	item.text = strings.Join(texts, ",")
	return append(entries, item), nil
}
