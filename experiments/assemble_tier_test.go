package experiments

import (
	"math"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

func TestTrafficGivesRates(t *testing.T) {
	var tier TierResult
	tier.setTraffic(memory.Stats{
		Kind:    devices.NVM,
		Reads:   memory.Traffic{Lines: memory.LinesByCause{1, 2, 3, 4, 5, 6}, Samples: 21},
		Writes:  memory.Traffic{Lines: memory.LinesByCause{memory.Fill: 79}, Samples: 79},
		RowHits: 25,
		Energy:  parts.Energy{Activate: 1, Read: 2, Write: 4, Refresh: 8, Background: 16},
	}, 2*units.Second)
	for name, pair := range map[string][2]float64{
		"bandwidth":    {*tier.BandwidthGBPS, 100 * 64 / 2e9},
		"row hit rate": {*tier.RowHitRate, 0.25},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	if tier.LineReadsByCause != (LinesByCause{1, 2, 3, 4, 5, 6, 0, 0}) || tier.Energy != (Energy{1, 2, 4, 8, 16, 31}) {
		t.Errorf("reads %+v and energy %+v", tier.LineReadsByCause, tier.Energy)
	}
}

func TestTrafficWithoutSamplesIsNil(t *testing.T) {
	var tier TierResult
	tier.setTraffic(memory.Stats{Kind: devices.NVM}, 0)
	for i, value := range []*float64{
		tier.BandwidthGBPS, tier.ReadLatency.Mean, tier.WriteLatency.P99, tier.ReadQueueNS, tier.DemandReadLatencyNS,
		tier.AdmissionWaitNS, tier.WriteAdmissionWaitNS, tier.RowHitRate, tier.PowerDownShare,
	} {
		if value != nil {
			t.Errorf("value %d is %v", i, *value)
		}
	}
}
