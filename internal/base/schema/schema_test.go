package schema

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

type Shared struct {
	Fast bool `key:"fast"`
}

type sample struct {
	Alpha  float64       `key:"alpha" doc:"weight of the past" min:"0" max:"1"`
	Count  uint8         `key:"count"`
	Mode   string        `key:"mode" oneof:"eager,lazy"`
	Sizes  []units.Bytes `key:"sizes" min:"4KiB"`
	Hidden int
	Shared `for:"dram"`
	Timing struct {
		Read  int `key:"read"`
		Write int `key:"write" min:"-5"`
	} `key:"timing" min:"1" max:"100"`
}

func field(t *testing.T, s *sample, key string) Field {
	t.Helper()
	found, err := Find(Fields("", s), "key", key)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestFieldsFollowTheStruct(t *testing.T) {
	var got []string
	for _, f := range Fields("x.", &sample{}) {
		got = append(got, f.Key+"|"+f.Limits()+"|"+f.Tag("for"))
	}
	want := []string{
		"x.alpha|0 to 1|", "x.count||", "x.mode|eager, lazy|", "x.sizes|4KiB or more|",
		"x.fast|true, false|dram", "x.timing.read|1 to 100|", "x.timing.write|-5 to 100|",
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestSet(t *testing.T) {
	for _, c := range []struct {
		key, text string
		want      any
	}{
		{"alpha", " 0.25 ", 0.25}, {"ALPHA", "1", 1.0}, {"count", "2e2", uint64(200)}, {"count", "1_0", uint64(10)},
		{"count", "010", uint64(10)}, {"count", "7.0", uint64(7)}, {"mode", "LAZY", "lazy"}, {"fast", "True", true},
		{"sizes", "4KiB, 2048KiB", []string{"4KiB", "2MiB"}}, {"timing.write", "-5", int64(-5)},
	} {
		f := field(t, &sample{}, c.key)
		if err := f.Set(c.text); err != nil || !reflect.DeepEqual(f.Plain(), c.want) {
			t.Errorf("%s=%s gives %#v, %v; want %#v", c.key, c.text, f.Plain(), err, c.want)
		}
	}
}

func TestRefusedValueChangesNothing(t *testing.T) {
	for _, c := range []struct{ key, text, want string }{
		{"alpha", "1.01", "alpha: 1.01 is out of range (0 to 1)"},
		{"alpha", "nan", "not a number"},
		{"alpha", "0,5", "not a number"},
		{"count", "256", "too large"},
		{"count", "-1", "below zero"},
		{"count", "1.5", "not a whole number"},
		{"count", "", "not a whole number"},
		{"mode", "lasy", `did you mean "lazy"?`},
		{"fast", "yes", "neither true nor false"},
		{"sizes", "4KiB,1KiB", "1KiB is out of range (4KiB or more)"},
		{"timing.read", "0", "out of range (1 to 100)"},
	} {
		var s sample
		err := field(t, &s, c.key).Set(c.text)
		if !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), c.want) || !reflect.DeepEqual(s, sample{}) {
			t.Errorf("%s=%s gives %v and %+v; want %q", c.key, c.text, err, s, c.want)
		}
	}
}

func TestCheckJudgesWhatGoCodeStored(t *testing.T) {
	s := sample{Alpha: 2, Count: 3, Mode: "LAZY", Sizes: []units.Bytes{1}}
	for key, bad := range map[string]bool{"alpha": true, "count": false, "mode": true, "sizes": true, "fast": false} {
		if err := field(t, &s, key).Check(); (err != nil) != bad {
			t.Errorf("%s: %v", key, err)
		}
	}
}

type parameters struct {
	Alpha float64    `key:"alpha" doc:"weight" max:"1"`
	Delay units.Time `key:"delay" doc:"wait"`
}

func TestSpecs(t *testing.T) {
	name, assignments := SplitSpec(" Aging : delay = 2000ns ")
	p := parameters{Alpha: 0.5}
	if err := Assign(&p, assignments); err != nil {
		t.Fatal(err)
	}
	if got := JoinSpec(name, &p); got != "aging:alpha=0.5,delay=2us" {
		t.Errorf("got %s", got)
	}
	want := []Parameter{{"alpha", "0.5", "up to 1", "weight"}, {"delay", "2us", "", "wait"}}
	if got := Parameters(&p); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
	for text, want := range map[string]string{
		"alpha":           `"alpha" is not key=value`,
		"alhpa=1":         `unknown parameter "alhpa"; did you mean "alpha"?`,
		"alpha=1,ALPHA=0": "alpha is given twice",
		"delay=5":         "is not a time",
	} {
		if err := Assign(&p, text); !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v; want %q", text, err, want)
		}
	}
}
