package workloads

import (
	"slices"
	"testing"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/trace/internal/workloads/program"
)

func TestExchangesKeepEveryKeyFindable(t *testing.T) {
	run := func(a *program.Allocator) error {
		h := hashtable{Layout: "dynamic", Pages: 5, Fast: 0.2, Medium: 0.2, Period: 1}
		r, table := newRandom(1), h.allocate(a)
		const keys = 5 * 56
		err := table.build(h.Layout, 0.875, r.permutation(keys))
		for range 2000 {
			table.operate(hashKey(r.below(keys)), false)
		}
		var held []int
		for _, part := range table.parts {
			count := 0
			for slot, key := range part.slots {
				if key == noKey {
					continue
				}
				count++
				if at, _ := part.find(key); at != slot {
					t.Errorf("key %d is in slot %d, but its search ends in %d", key, slot, at)
				}
			}
			held = append(held, count)
		}
		if !slices.Equal(held, []int{56, 56, 168}) {
			t.Errorf("the parts hold %v keys", held)
		}
		return err
	}
	reader, err := program.New("p", workloadInfo, run).Open(memref.Options{PageSize: 4096})
	for batch := make([]memref.Ref, 100); err == nil; {
		_, err = reader.Read(batch)
	}
	if !memref.IsEnd(err) {
		t.Fatal(err)
	}
}
