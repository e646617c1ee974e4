package main

import (
	"strings"
	"testing"
)

// The reads sweep four times the cache, so each line is evicted once, dirty, and then fetched once.
func TestDataComesBackThroughBothTiers(t *testing.T) {
	var out strings.Builder
	if err := run(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"read back all 1024 lines", "dram: 512 lines written, 512 read", "pcm: 512 lines written, 512 read"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}
