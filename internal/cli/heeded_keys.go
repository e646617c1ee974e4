package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/replay/reading"
)

// Each command that simulates nothing heeds a few keys.
var (
	readingKeys = slices.Concat(reading.Keys(), []string{"os.page_sizes"})
	filterKeys  = []string{
		"caches.l1i.size", "caches.l1i.ways", "caches.l1d.size", "caches.l1d.ways", "caches.l2.size", "caches.l2.ways",
		"caches.llc.size", "caches.llc.ways", "os.page_sizes", "trace.max_pages",
	}
	// stallKeys also matter to --filter, if the trace has dependences.
	stallKeys = []string{
		"caches.l1i.latency_cycles", "caches.l1d.latency_cycles", "caches.l2.latency_cycles", "caches.llc.latency_cycles",
		"core.width", "core.window", "tlb.enabled", "tlb.instruction.entries", "tlb.instruction.ways",
		"tlb.data.entries", "tlb.data.ways", "tlb.second.entries", "tlb.second.ways", "tlb.second.latency_cycles",
	}
)

// buildFor refuses a --set of any key but those that a command heeds. A file may describe a whole system.
func (s *systemFlags) buildFor(cmd *cobra.Command, heeded []string) (config.Config, error) {
	cfg, err := s.build()
	if err != nil {
		return cfg, err
	}
	for _, assignment := range s.assignments {
		key := keyOf(assignment)
		if slices.Contains(heeded, key) {
			continue
		}
		if slices.Contains(slices.Concat(filterKeys, stallKeys), key) && cmd.Flags().Lookup("filter") != nil {
			return cfg, input.Errorf("--set %s has no effect without --filter", assignment)
		}
		return cfg, input.Errorf("--set %s has no effect on %s", assignment, cmd.CommandPath())
	}
	return cfg, cfg.Validate()
}
