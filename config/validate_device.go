package config

import (
	"math/bits"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// validateDevice refuses figures that no real device could have together. It does not
// repeat the limits of single fields. Its message begins with the key at fault.
func validateDevice(s devices.Spec) error {
	if s.Wears() && s.Endurance < 1 {
		return input.Errorf("endurance: %v is less than one write", s.Endurance)
	}
	if !s.Kind.Banked() {
		return nil
	}
	if err := validateGeometry(s); err != nil {
		return err
	}
	if err := validateTiming(s.Timing); err != nil {
		return err
	}
	if s.Kind == devices.DRAM {
		return validateDRAM(s)
	}
	return nil
}

func validateGeometry(s devices.Spec) error {
	for _, field := range []struct {
		key   string
		value uint64
	}{
		{"ranks", uint64(s.Ranks)},
		{"bank_groups", uint64(s.BankGroups)},
		{"banks_per_group", uint64(s.BanksPerGroup)},
		{"row_size", uint64(s.RowSize)},
	} {
		if bits.OnesCount64(field.value) != 1 {
			return input.Errorf("%s: %d is not a power of two", field.key, field.value)
		}
	}
	switch {
	case s.Kind != devices.NVM:
	case bits.OnesCount64(uint64(s.RowBufferSize)) != 1:
		return input.Errorf("row_buffer_size: %d is not a power of two", uint64(s.RowBufferSize))
	case s.RowBufferSize > s.RowSize:
		return input.Errorf("row_buffer_size: %v is larger than a row (%v)", s.RowBufferSize, s.RowSize)
	}
	return nil
}

func validateTiming(t devices.Timing) error {
	for _, pair := range []struct {
		longKey, shortKey string
		long, short       units.Cycles
	}{
		{"ccd_l", "ccd_s", t.CCDL, t.CCDS},
		{"ccd_l_write", "ccd_s", t.CCDLWrite, t.CCDS},
		{"rrd_l", "rrd_s", t.RRDL, t.RRDS},
		{"wtr_l", "wtr_s", t.WTRL, t.WTRS},
	} {
		if pair.long < pair.short {
			return input.Errorf("timing.%s: %d is below timing.%s (%d), yet one bank group is never faster than two",
				pair.longKey, pair.long, pair.shortKey, pair.short)
		}
	}
	return nil
}

func validateDRAM(s devices.Spec) error {
	t, i := s.Timing, s.Supply
	// Between two refreshes a rank must be able to wake, serve a request and close its rows.
	needed := t.RFC + 2*(t.XP+t.CKE) + t.FAW + t.RRDL + t.RCD + t.RAS + t.RP + t.RTP + t.WR +
		t.CL + t.CWL + t.Burst + t.WTRL + units.Cycles(s.Ranks*(s.BankGroups*s.BanksPerGroup+3))
	charge := float64(float64(i.IDD0-i.IDD3N)*float64(t.RAS)) + float64(float64(i.IDD0-i.IDD2N)*float64(t.RP))
	switch {
	case t.REFI <= needed:
		return input.Errorf("timing.refi: %d leaves no time for requests between refreshes; it must exceed %d",
			t.REFI, needed)
	case charge < 0:
		return input.Errorf("supply.idd0: %v gives a negative activate energy: "+
			"idd0 x (ras + rp) - idd3n x ras - idd2n x rp = %.0f mA-cycles", i.IDD0, charge)
	}
	for _, pair := range []struct {
		highKey, lowKey, what string
		high, low             units.Current
	}{
		{"idd4r", "idd3n", "a negative read energy", i.IDD4R, i.IDD3N},
		{"idd4w", "idd3n", "a negative write energy", i.IDD4W, i.IDD3N},
		{"idd5b", "idd3n", "a negative refresh energy", i.IDD5B, i.IDD3N},
		{"idd2n", "idd2p", "a power-down that costs more than standby", i.IDD2N, i.IDD2P},
		{"idd3n", "idd3p", "a power-down that costs more than standby", i.IDD3N, i.IDD3P},
	} {
		if pair.high < pair.low {
			return input.Errorf("supply.%s: %v is below supply.%s (%v), which gives %s",
				pair.highKey, pair.high, pair.lowKey, pair.low, pair.what)
		}
	}
	return nil
}
