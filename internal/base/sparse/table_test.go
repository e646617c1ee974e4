package sparse

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestATableEqualsAMap(t *testing.T) {
	for _, span := range []uint64{1, 100, 5000, 100_000, 1 << 60} {
		var table Table[int]
		want, random := map[uint64]int{}, rand.New(rand.NewPCG(span, 0))
		for range 10_000 {
			number := random.Uint64N(span)
			if found := table.Find(number); (found == nil) != (want[number] == 0) {
				t.Fatalf("below %d: found %v at %d, want %d", span, found, number, want[number])
			}
			*table.At(number)++
			want[number]++
		}
		var numbers []uint64
		for number, value := range table.All() {
			if numbers = append(numbers, number); *value != want[number] {
				t.Fatalf("below %d: %d at %d, want %d", span, *value, number, want[number])
			}
		}
		if !slices.Equal(numbers, slices.Sorted(maps.Keys(want))) || table.Len() != len(want) {
			t.Errorf("below %d: yielded %d of %d entries, want %d in order", span, len(numbers), table.Len(), len(want))
		}
		if most := 2 * lowSpread * (len(want) + slabSize); len(table.low) > most {
			t.Errorf("below %d: room for %d entries, want at most %d", span, len(table.low), most)
		}
	}
}
