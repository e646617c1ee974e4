package schema

import (
	"fmt"
	"slices"
	"testing"
)

type pool struct {
	Pool struct {
		On    bool  `key:"on"`
		Low   int   `key:"low" default:"4"`
		Sizes []int `key:"sizes" default:"1,2" unless:"pool.low=0; pool.low!=4 & fast=true: it is busy"`
	} `key:"pool" unless:"pool.on=false"`
}

func TestConditionsGoFromTheOutsideIn(t *testing.T) {
	const off = "{[{pool.on false false}] }"
	want := []string{"[]", "[" + off + "]", "[" + off + " {[{pool.low 0 false}] } {[{pool.low 4 true} {fast true false}] it is busy}]"}
	for i, field := range Fields("", &pool{}) {
		if got := fmt.Sprint(field.Unless()); got != want[i] {
			t.Errorf("%s has %s, want %s", field.Key, got, want[i])
		}
	}
}

func TestDefaultsAndTheirCopies(t *testing.T) {
	first := Defaults[pool]()
	second := first
	Unshare(&second)
	second.Pool.Sizes[0] = 9
	if p := first.Pool; p.On || p.Low != 4 || !slices.Equal(p.Sizes, []int{1, 2}) || !slices.Equal(second.Pool.Sizes, []int{9, 2}) {
		t.Errorf("the defaults are %v, and their changed copy %v", first, second)
	}
}
