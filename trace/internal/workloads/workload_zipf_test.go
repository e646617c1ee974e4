package workloads

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestInversePower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := float64(rapid.IntRange(1, 1<<24).Draw(t, "x")), rapid.Float64Range(0, 20).Draw(t, "y")
		if got, want := inversePower(x, y), math.Pow(x, -y); math.Abs(got/want-1) > 1e-12 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}
