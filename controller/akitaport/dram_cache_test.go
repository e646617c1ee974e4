package akitaport_test

import (
	"strings"
	"testing"

	"github.com/sarchlab/akita/v5/sim"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/controller/akitaport"
)

func TestADRAMCacheIsRefused(t *testing.T) {
	cfg, err := config.Preset("ddr4-2400")
	if err != nil {
		t.Fatal(err)
	}
	cfg.DRAMCache.Enabled, cfg.Tiers = true, append(cfg.Tiers, cfg.Tiers[0])
	cfg.Tiers[1].Name = "far"
	_, err = akitaport.New(sim.MakeBuilder().Build(), akitaport.Setup{Name: "Memory", Config: cfg})
	if err == nil || !strings.Contains(err.Error(), "has no DRAM cache") {
		t.Errorf("the error is %v", err)
	}
}
