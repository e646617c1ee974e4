package main

import (
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/policies/policytest"
	"github.com/hmsim/hmsim/trace"
)

func TestConforms(t *testing.T) {
	policytest.Check(t, "clean-first")
	policytest.Check(t, "clean-first:window=2,placement=cascade")
}

func TestSparesDirtyPagesWithinItsWindow(t *testing.T) {
	cfg, err := config.Preset("paging")
	if err != nil {
		t.Fatal(err)
	}
	cfg.Tiers[0].Size = config.Size{Pages: 3}
	refs, err := trace.ReferenceString("A* B* C D A")
	if err != nil {
		t.Fatal(err)
	}
	for policy, want := range map[string]struct{ faults, writes uint64 }{
		"clean-first:window=1": {5, 2}, // As LRU: D evicts A, and A evicts B.
		"clean-first:window=2": {5, 1}, // D finds only dirty pages and evicts A; A evicts C.
		"clean-first:window=3": {4, 0}, // D evicts C, and A hits.
	} {
		cfg.Policy = policy
		got, err := experiments.Run(t.Context(), cfg, refs)
		if err != nil {
			t.Fatal(err)
		}
		if got.PageFaults != want.faults || got.Swap.Writes != want.writes {
			t.Errorf("%s: %d faults and %d writes to swap, want %+v", policy, got.PageFaults, got.Swap.Writes, want)
		}
	}
}
