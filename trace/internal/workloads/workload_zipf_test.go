package workloads

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestInversePower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := rapid.IntRange(1, 1<<24).Draw(t, "x"), rapid.Float64Range(0, 20).Draw(t, "y")
		var powers lanes
		powers.setInversePowers(x, y)
		for i, got := range powers {
			if want := math.Pow(float64(x+i), -y); math.Abs(got/want-1) > 1e-12 {
				t.Fatalf("got %g, want %g", got, want)
			}
		}
	})
}

// plainInversePower is the series for one number.
func plainInversePower(x, y float64) float64 {
	m, e := math.Frexp(x)
	m, e = m+m, e-1
	z, atanh := (m-1)/(m+1), 0.0
	for k := 16; k >= 0; k-- {
		atanh = float64(atanh*float64(z*z)) + 1/float64(2*k+1)
	}
	halvings := float64(y * (float64(e) + float64(atanh*z*(2/math.Ln2))))
	if halvings > 1100 {
		return 0
	}
	whole := math.Floor(halvings)
	rest, exp := (whole-halvings)*math.Ln2, 1.0
	for k := 16; k > 0; k-- {
		exp = 1 + float64(exp*rest)/float64(k)
	}
	return math.Ldexp(exp, -int(whole))
}

// plainZipfTable shuffles one item at a time, and pairs light and heavy items from two stacks.
func plainZipfTable(r *random, n uint32, exponent float64) aliasTable {
	t, byRank := aliasTable{make([]float64, n), make([]uint32, n)}, make([]uint32, n)
	for i := range n {
		j := r.below(uint64(i) + 1)
		byRank[i] = byRank[j]
		byRank[j] = i
	}
	for rank, item := range byRank {
		t.keep[item] = plainInversePower(float64(rank+1), exponent)
	}
	var total float64
	for _, weight := range t.keep {
		total += weight
	}
	var light, heavy []uint32
	file := func(i uint32) {
		if t.keep[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for i := range n {
		t.keep[i], t.alias[i] = t.keep[i]/(total/float64(n)), i
		file(i)
	}
	for len(light) > 0 && len(heavy) > 0 {
		small, large := light[len(light)-1], heavy[len(heavy)-1]
		light, heavy = light[:len(light)-1], heavy[:len(heavy)-1]
		t.alias[small] = large
		t.keep[large] -= 1 - t.keep[small]
		file(large)
	}
	return t
}

func TestAZipfTableHasTheVeryBitsOfThePlainMethod(t *testing.T) {
	// The largest size is shared among cores, and an exponent of 64 or more reaches subnormal weights.
	for _, n := range []uint32{1, 2, 63, 257, 5000, 70_001} {
		for seed, exponent := range []float64{0, 1e-15, 0.5, 0.99, 1, 2.5, 64, 100.3, 1e308} {
			r, plain := newRandom(uint64(seed)), newRandom(uint64(seed))
			got, want := zipfTable(r.permutation(uint64(n)), exponent), plainZipfTable(plain, n, exponent)
			if !slices.Equal(got.keep, want.keep) || !slices.Equal(got.alias, want.alias) || *r != *plain {
				t.Errorf("%d items with the exponent %g differ", n, exponent)
			}
		}
	}
}

func TestPassesWithOneSeedShareATable(t *testing.T) {
	var table prepared[[]uint32]
	draws := 0
	for _, seed := range []uint64{1, 1, 2, 2, 1} {
		r, plain := newRandom(seed), newRandom(seed)
		got := table.get(r, func() []uint32 {
			draws++
			return r.permutation(100)
		})
		if !slices.Equal(got, plain.permutation(100)) || *r != *plain {
			t.Errorf("seed %d gives another table, or leaves the generator elsewhere", seed)
		}
	}
	if draws != 3 {
		t.Errorf("the table was drawn %d times, want 3", draws)
	}
}
