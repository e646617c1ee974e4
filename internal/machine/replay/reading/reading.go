// Package reading hands a config's settings to the readers of trace files.
//
// Such a setting is a field of config.Trace with a "reader" tag, and the field of trace.Options that has
// the same name and type. The tag is the help of the setting's flag, with the name of its value as <NAME>.
package reading

import (
	"reflect"
	"strings"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/trace"
)

// A Setting says something about how to read a file. Its default is the zero value.
type Setting struct {
	// Key is its name in a config, and Flag on the command line.
	Key, Flag string
	// Usage is the flag's help, as pflag takes it.
	Usage string
	// Switch is set if the flag needs no value.
	Switch bool
	field  string
}

// Settings lists them in the order of config.Trace.
var Settings = func() (all []Setting) {
	for field := range reflect.TypeFor[config.Trace]().Fields() {
		if usage, tagged := field.Tag.Lookup("reader"); tagged {
			key := field.Tag.Get("key")
			all = append(all, Setting{
				Key: "trace." + key, Flag: strings.ReplaceAll(key, "_", "-"), Usage: strings.NewReplacer("<", "`", ">", "`").Replace(usage),
				Switch: field.Type.Kind() == reflect.Bool, field: field.Name,
			})
		}
	}
	return all
}()

func (s Setting) in(t *config.Trace) reflect.Value {
	return reflect.ValueOf(t).Elem().FieldByName(s.field)
}

// Keys lists the keys of Settings.
func Keys() (keys []string) {
	for _, s := range Settings {
		keys = append(keys, s.Key)
	}
	return keys
}

// Given lists the keys of the settings that t does not leave at their defaults.
func Given(t config.Trace) (keys []string) {
	for _, s := range Settings {
		if !s.in(&t).IsZero() {
			keys = append(keys, s.Key)
		}
	}
	return keys
}

// Options adds the settings to the options that a caller has worked out for its system.
func Options(t config.Trace, system trace.Options) trace.Options {
	for _, s := range Settings {
		reflect.ValueOf(&system).Elem().FieldByName(s.field).Set(s.in(&t))
	}
	return system
}
