package schema

import (
	"fmt"
	"reflect"
)

// Defaults returns settings that have the value of each field's "default" tag, and are zero elsewhere.
func Defaults[T any]() (settings T) {
	for _, field := range Fields("", &settings) {
		if text, has := field.tags[0].Lookup("default"); has {
			if err := field.Set(text); err != nil {
				panic(fmt.Sprintf("schema: bad default in a tag: %v", err))
			}
		}
	}
	return settings
}

// Unshare gives each list among some settings a copy of its own.
func Unshare[T any](settings *T) {
	group := reflect.ValueOf(settings).Elem()
	for _, d := range declared(group.Type()) {
		if list := group.FieldByIndex(d.path); list.Kind() == reflect.Slice && !list.IsNil() {
			list.Set(reflect.AppendSlice(reflect.MakeSlice(list.Type(), 0, list.Len()), list))
		}
	}
}
