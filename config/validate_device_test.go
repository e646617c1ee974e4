package config

import (
	"strings"
	"testing"

	"github.com/hmsim/hmsim/devices"
)

func TestImpossibleDevicesAreRefusedByKey(t *testing.T) {
	library := map[string]devices.Spec{}
	for _, device := range Library() {
		library[device.Name] = device.Spec
		if err := validateDevice(device.Spec); err != nil {
			t.Errorf("%s: %v", device.Name, err)
		}
	}
	for _, test := range []struct {
		device, key string
		change      func(*devices.Spec)
	}{
		{"flat-pcm", "endurance", func(s *devices.Spec) { s.Endurance = 0.5 }},
		{"pcm-lee09", "banks_per_group", func(s *devices.Spec) { s.BanksPerGroup = 6 }},
		{"pcm-lee09", "row_buffer_size", func(s *devices.Spec) { s.RowBufferSize *= 2 }},
		{"ddr4-2400", "timing.wtr_l", func(s *devices.Spec) { s.Timing.WTRL = 2 }},
		{"ddr4-2400", "timing.refi", func(s *devices.Spec) { s.Timing.REFI = s.Timing.RFC + 50 }},
		// 40 x (39 + 17) - 43 x 39 - 34 x 17 = -15
		{"ddr4-2400", "supply.idd0", func(s *devices.Spec) { s.Supply.IDD0 = 40 }},
		{"ddr4-2400", "supply.idd4r", func(s *devices.Spec) { s.Supply.IDD4R = 42 }},
		{"ddr4-2400", "supply.idd4w", func(s *devices.Spec) { s.Supply.IDD4W = 42 }},
		{"ddr4-2400", "supply.idd5b", func(s *devices.Spec) { s.Supply.IDD5B = 42 }},
		{"ddr4-2400", "supply.idd2n", func(s *devices.Spec) { s.Supply.IDD2P = 35 }},
		{"ddr4-2400", "supply.idd3n", func(s *devices.Spec) { s.Supply.IDD3P = 44 }},
	} {
		spec := library[test.device]
		test.change(&spec)
		if err := validateDevice(spec); err == nil || !strings.HasPrefix(err.Error(), test.key+":") {
			t.Errorf("%s with a bad %s: %v", test.device, test.key, err)
		}
	}
}
