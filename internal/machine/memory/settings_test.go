package memory_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/controller"
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

// outcome runs bursts of varied traffic with silences between them.
func outcome(t *testing.T, tier memory.Tier) figures {
	r := rigSetup{noLog: true}.build(t, tier)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 1500 {
		r.submit(memory.Request{
			Address: units.PhysicalAddress(64 * random.Uint64N(1<<14)),
			At:      units.Time(i/100)*20*units.Microsecond + units.Time(i%100*(i/100))*units.Nanosecond,
			Lines:   1 + 40*uint32(i%50/49), Write: random.IntN(2) == 0, Until: memory.Admitted,
		})
	}
	r.finish()
	return figuresOf(r.Stats(0, r.End()+units.Microsecond))
}

// eachSetting visits the fields with keys that apply to a kind of device.
func eachSetting(value reflect.Value, kind devices.Kind, visit func(key string, value reflect.Value)) {
	for i := range value.NumField() {
		field := value.Type().Field(i)
		switch kinds := field.Tag.Get("for"); {
		case kinds != "" && !slices.Contains(strings.Split(kinds, ","), string(kind)):
		case field.Type.Kind() == reflect.Struct:
			eachSetting(value.Field(i), kind, visit)
		case field.Tag.Get("key") != "":
			visit(field.Tag.Get("key"), value.Field(i))
		}
	}
}

// A setting that is added without an effect fails here.
func TestEverySettingChangesTheResult(t *testing.T) {
	words := map[string]string{
		"mapping": "row-column-rank-bank-group-channel", "scheduler": "round-robin", "row_policy": "closed",
		"write_policy": "write-through",
	}
	// The controller has no use for these.
	labels := []string{"kind", "description", "source", "evidence", "cost"}
	for _, device := range []string{"ddr4-2400", "pcm-lee09", "flat-pcm"} {
		tier := tierOf(device, distinct, withOptions(func(o *controller.Options) {
			o.PowerDownAfter, o.StarvationCap, o.DrainStart = 10*units.Nanosecond, 1, 0.5
		}))
		tier.Device.BankGroups, tier.Device.BanksPerGroup, tier.Device.RowSize = 2, 4, 8*units.KiB
		tier.Device.Timing.WP, tier.Device.Timing.WPS = 60, 11
		before := outcome(t, tier)
		check := func(key string, value reflect.Value) {
			saved := reflect.ValueOf(value.Interface())
			switch {
			case slices.Contains(labels, key):
				return
			case value.CanInt():
				value.SetInt(max(2*value.Int(), 2))
			case value.CanUint():
				value.SetUint(max(2*value.Uint(), 2))
			case value.CanFloat():
				value.SetFloat(1.5 * value.Float())
			case value.Kind() == reflect.Bool:
				value.SetBool(!value.Bool())
			default:
				value.SetString(words[key])
			}
			if reflect.DeepEqual(outcome(t, tier), before) {
				t.Errorf("%s: %s = %v changes nothing", device, key, value)
			}
			value.Set(saved)
		}
		eachSetting(reflect.ValueOf(&tier.Device).Elem(), tier.Device.Kind, check)
		if tier.Device.Kind.Banked() {
			eachSetting(reflect.ValueOf(&tier.Options).Elem(), tier.Device.Kind, check)
		}
	}
}
