package compat

import (
	"encoding"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/lab/sweep"
	"github.com/hmsim/hmsim/units"
)

// settingType names a type by what a user writes for it.
func settingType(t reflect.Type) string {
	switch {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return t.Name()
	case t.Kind() == reflect.Slice:
		return "list of " + settingType(t.Elem())
	}
	return jsonKind(t)
}

// listKeys follows the tags that package schema reads.
func listKeys(prefix string, settings reflect.Type) (found facts) {
	for field := range settings.Fields() {
		switch key := field.Tag.Get("key"); {
		case key == "" && field.Anonymous:
			found = append(found, listKeys(prefix, field.Type)...)
		case key == "":
		case settingType(field.Type) == "object":
			found = append(found, listKeys(prefix+key+".", field.Type)...)
		default:
			found.add("%s%s: %s", prefix, key, settingType(field.Type))
			for choice := range strings.FieldsFuncSeq(field.Tag.Get("oneof"), func(r rune) bool { return r == ',' }) {
				found.add("%s%s may be %s", prefix, key, choice)
			}
		}
	}
	return found
}

func TestConfigKeys(t *testing.T) {
	found := listKeys("", reflect.TypeFor[config.Config]())
	found = append(found, listKeys("tiers.NAME.", reflect.TypeFor[config.Tier]())...)
	found = append(found, listKeys("devices.NAME.", reflect.TypeFor[devices.Spec]())...)
	// These two belong to no field.
	hmsim(t, "config", "--set", "tier_order=pcm,dram", "--set", "devices.mine.like=ddr4-2400", "--set", "tiers.dram.device=mine")
	promised(t, "config", append(found, "tier_order: list of string", "devices.NAME.like: string"))
}

func TestPlanKeys(t *testing.T) {
	promised(t, "plan", sweep.PlanKeys())
}

func TestChangesToKeysAreJudged(t *testing.T) {
	type field = reflect.StructField
	list := func(fields ...field) facts {
		return listKeys("", reflect.StructOf([]field{{Name: "OS", Tag: `key:"os"`, Type: reflect.StructOf(fields)}}))
	}
	tick := field{Name: "Tick", Tag: `key:"tick"`, Type: reflect.TypeFor[units.Time]()}
	mode := field{Name: "Mode", Tag: `key:"mode" oneof:"a,b"`, Type: reflect.TypeFor[string]()}
	tagged := func(f field, tag reflect.StructTag) field { f.Tag = tag; return f }
	typed := func(f field, t reflect.Type) field { f.Type = t; return f }
	for name, c := range map[string]struct {
		after facts
		want  error
	}{
		"removed":        {list(mode), errBroken},
		"renamed":        {list(tagged(tick, `key:"period"`), mode), errBroken},
		"another unit":   {list(typed(tick, reflect.TypeFor[units.Bytes]()), mode), errBroken},
		"made a list":    {list(typed(tick, reflect.TypeFor[[]units.Time]()), mode), errBroken},
		"choice removed": {list(tick, tagged(mode, `key:"mode" oneof:"a"`)), errBroken},
		"choice added":   {list(tick, tagged(mode, `key:"mode" oneof:"a,b,c"`)), errUnrecorded},
		"documented":     {list(mode, tagged(tick, `key:"tick" doc:"period"`)), nil},
	} {
		if err := judge(t, list(tick, mode), c.after); !errors.Is(err, c.want) {
			t.Errorf("%s: %v; want %v", name, err, c.want)
		}
	}
}
