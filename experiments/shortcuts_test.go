package experiments_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// A run that reports steps takes the general way through every fault. One that does not
// takes shortcuts, if its system is as bare as these.
func TestShortcutsChangeNoResult(t *testing.T) {
	for _, policy := range policies.All() {
		if strings.HasPrefix(policy.Name, "test-") {
			continue
		}
		t.Run(policy.Name, rapid.MakeCheck(func(t *rapid.T) {
			d := &drawer{T: t, settings: []string{"policy=" + policy.Name}}
			d.set("os.tick", "1refs", "7refs", "20us", "25ms")
			d.set("os.first_touch", "zero-fill", "disk")
			d.set("os.major_fault", "0", "5us")
			d.set("swap.device", "nvme", "hdd")
			d.set("trace.warmup", "0", "5")
			d.set("tiers.dram.size", "1pages", "2pages", "5pages")
			d.set("tiers.pcm.size", "1pages", "4pages")
			d.set("tiers.pcm.wear_leveling", "none", "start-gap")
			d.set("tiers.pcm.bit_writes", "all", "changed")
			traces := []trace.Source{drawTraceAt(t, trace.Block)}
			if d.set("trace.merge", "false", "false", "false", "true") == "true" {
				traces = append(traces, drawTraceAt(t, trace.Block))
			}
			cfg := system(t, "page-cache", d.settings...)

			general, _ := json.Marshal(tryRandomRun(t, cfg, traces...))
			short, err := json.Marshal(simulate(t, cfg, traces...))
			if err != nil || !bytes.Equal(general, short) {
				t.Errorf("the results differ (%v):\n%s\n%s", err, general, short)
			}
		}))
	}
}
