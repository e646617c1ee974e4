package metric

import (
	"reflect"

	"github.com/hmsim/hmsim/experiments"
)

// A Part is one term of a total.
type Part[T uint64 | float64] struct {
	Name  string
	Value T
}

// TimeParts has each cause of time.
func TimeParts(t experiments.TimeByCause) []Part[float64] { return partsOf[float64](t) }

// LineParts has each cause of traffic.
func LineParts(l experiments.LinesByCause) []Part[uint64] { return partsOf[uint64](l) }

// EnergyParts has each cause of energy.
func EnergyParts(e experiments.Energy) []Part[float64] { return partsOf[float64](e) }

// partsOf reads a struct of terms by their keys in JSON, so that a new cause cannot be left out.
func partsOf[T uint64 | float64, Terms any](terms Terms) (parts []Part[T]) {
	for field, value := range reflect.ValueOf(terms).Fields() {
		if name := field.Tag.Get("json"); name != "total" {
			parts = append(parts, Part[T]{name, value.Interface().(T)})
		}
	}
	return parts
}
