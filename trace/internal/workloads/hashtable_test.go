package workloads_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

var layouts = []string{"chain", "parallel", "fill", "dynamic", "known", "plain"}

// lookups splits a hashtable of 1,000 pages into its operations, which the gap marks.
func lookups(t *testing.T, parameters string) (ops [][]trace.Ref, info trace.Info) {
	t.Helper()
	refs, info, err := tracetest.ReadAll(tracetest.MustWorkload(t, "hashtable:"+parameters), trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, ref := range refs[1000:] {
		if ref.Instructions > 1 {
			ops = append(ops, nil)
		}
		ops[len(ops)-1] = append(ops[len(ops)-1], ref)
	}
	return ops, info
}

// updatesIn counts by class the stores to values, which show where keys were found.
func updatesIn(ops [][]trace.Ref, info trace.Info) (counts [3]int) {
	for _, ref := range slices.Concat(ops...) {
		if ref.Kind == trace.Store && ref.Address%64 == 16 {
			counts[tracetest.ClassAt(info, ref.Address)]++
		}
	}
	return counts
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got/want-1) > tolerance {
		t.Errorf("%s is %.4f, want %.4f", what, got, want)
	}
}

func TestLayoutsShareFootprintAndOperations(t *testing.T) {
	var first []bool
	for _, layout := range layouts {
		spec := "hashtable:pages=100,ops=2000,layout=" + layout
		refs, info, _ := tracetest.ReadAll(tracetest.MustWorkload(t, spec), trace.Options{})
		opening, _ := ranking(refs[:100], stores)
		if pages, _ := ranking(refs, all); len(pages) != 100 || len(opening) != 100 {
			t.Errorf("%s touches %d pages, and %d at the start", layout, len(pages), len(opening))
		}
		var inClass [4]int
		for _, page := range opening {
			inClass[1+tracetest.ClassAt(info, page*4096)]++
		}
		if want := map[bool][4]int{true: {100}, false: {0, 10, 10, 80}}[layout == "plain"]; inClass != want {
			t.Errorf("%s has %v pages unpinned and in each class, want %v", layout, inClass, want)
		}

		var updates []bool
		for _, ref := range refs[100:] {
			if ref.Instructions > 1 {
				updates = append(updates, false)
			} else if ref.Kind == trace.Store && ref.Address%64 == 16 {
				updates[len(updates)-1] = true
			}
		}
		if first == nil {
			first = updates
		}
		if len(updates) != 2000 || !slices.Equal(updates, first) {
			t.Errorf("%s performs other operations", layout)
		}
	}
}

// At load a, linear probing takes (1 + 1/(1-a))/2 probes to find a key and
// (1 + 1/(1-a)^2)/2 to miss it (Knuth): 1.5 and 2.5 when half full.
func TestProbesFollowKnuth(t *testing.T) {
	// A direct part of S slots, offered N keys, holds S(1 - e^(-N/S)). Here N/S is 5, and the
	// second part gets the second key of each list. The 51,200 slow slots hold the rest.
	first, second := (1-math.Exp(-5))/5, (1-6*math.Exp(-5))/5
	slowLoad := (1 - first - second) * 32000 / 51200
	for layout, want := range map[string]float64{
		"plain": 1.5,
		"fill":  1.5 + 0.9*2.5 + 0.8*2.5,
		"known": 1.5 + 0.9*2.5 + 0.8*2.5,
		"chain": first + 2*second + (1-first-second)*(2+(1+1/(1-slowLoad))/2),
	} {
		ops, _ := lookups(t, "exponent=0,writes=0,ops=20000,layout="+layout)
		// A part has as few as 3,200 keys, whose clusters vary by a few percent.
		wantNear(t, layout+": probes for each lookup", float64(len(slices.Concat(ops...)))/20000, want, 0.05)
	}
}

func TestWhereKeysAreFound(t *testing.T) {
	const ops, keys = 20_000, 32_000
	harmonic := func(n int) (sum float64) {
		for k := range n {
			sum += 1 / float64(k+1)
		}
		return sum
	}
	for parameters, want := range map[string][2]float64{
		"layout=fill,exponent=0":     {0.1, 0.1},
		"layout=parallel,exponent=0": {0.1, 0.1},
		"layout=chain,exponent=0":    {(1 - math.Exp(-5)) / 5, (1 - 6*math.Exp(-5)) / 5},
		"layout=known,exponent=1":    {harmonic(keys/10) / harmonic(keys), (harmonic(keys/5) - harmonic(keys/10)) / harmonic(keys)},
	} {
		counts := updatesIn(lookups(t, "writes=1,ops=20000,"+parameters))
		wantShare(t, parameters+" in fast", counts[trace.Fast], ops, want[0])
		wantShare(t, parameters+" in medium", counts[trace.Medium], ops, want[1])
	}
}

func TestParallelProbesEveryClassInOneInstruction(t *testing.T) {
	ops, info := lookups(t, "layout=parallel,ops=500")
	for _, op := range ops {
		for i, ref := range op[:3] {
			if tracetest.ClassAt(info, ref.Address) != trace.Class(i) || (ref.Instructions == 0) != (i > 0) {
				t.Fatalf("a lookup begins with %+v", op[:3])
			}
		}
	}
}

func TestDynamicBringsThePopularKeysUp(t *testing.T) {
	// With this exponent one key gets every lookup. With this seed it starts in slow memory.
	ops, info := lookups(t, "layout=dynamic,exponent=1e9,writes=1,ops=20,period=3")
	if got, want := updatesIn(ops, info), [3]int{14, 3, 3}; got != want {
		t.Errorf("found %v times in each class, want %v", got, want)
	}
}

func TestHashtablesThatCannotBe(t *testing.T) {
	for parameters, cause := range map[string]string{
		"layout=chian": `did you mean "chain"`, "period=2": "no effect on layout=fill", "layout=plain,fast=0.2": "no effect",
		"fast=0.5,medium=0.5": "no page for the slow class", "pages=9": "at least one of the 9 pages",
	} {
		_, err := trace.Workload("hashtable:" + parameters)
		tracetest.WantBadInput(t, err, cause)
	}
	for parameters, cause := range map[string]string{
		"layout=chain,pages=100,load=0.9,fast=0.8": "slow class is too small", "layout=plain,pages=1": "too small to hold a key",
	} {
		_, _, err := tracetest.ReadAll(tracetest.MustWorkload(t, "hashtable:"+parameters), trace.Options{PageSize: 64})
		tracetest.WantBadInput(t, err, cause)
	}
	_, _, err := tracetest.ReadAll(tracetest.MustWorkload(t, "hashtable:pages=1025"), trace.Options{PageSize: 2 * units.MiB})
	tracetest.WantBadInput(t, err, "above the limit of 2GiB")
}

func TestABuiltInProgramBlamesNoLineOfItsOwn(t *testing.T) {
	source := tracetest.MustWorkload(t, "hashtable")
	_, _, err := tracetest.ReadAll(source, trace.Options{Capacity: units.GiB})
	tracetest.WantBadInput(t, err, source.Name()+": address 0x")
}
