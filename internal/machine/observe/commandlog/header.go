// Package commandlog writes the commands that banked devices receive as text, and
// finds timing and state violations in such a log.
//
// The checker is a second opinion on the scheduler. It works from the DDR standard
// and the definitions in devices.Timing, and must never use parts.Rule.
package commandlog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/units"
)

const (
	// FirstLine begins every log.
	FirstLine = "hmsim command log 1"
	// columns is the line that ends the header.
	columns = "cycle tier channel command rank group bank row column"
)

// A Tier is what a log's header says of a tier.
type Tier struct {
	Name   string       `key:"name"`
	Device string       `key:"device"`
	Kind   devices.Kind `key:"kind" oneof:"dram,nvm,flat"`

	Channels int `key:"channels" for:"dram,nvm" min:"1" max:"64"`
	// Bus is the first of the tiers that share this one's data bus.
	Bus              int `key:"bus" for:"dram,nvm" min:"0"`
	devices.Geometry `for:"dram,nvm"`
	Timing           devices.Timing      `key:"timing" for:"dram,nvm" min:"0" max:"10000000"`
	WritePolicy      devices.WritePolicy `key:"write_policy" for:"nvm" oneof:"write-through,write-back-lines,write-back-row"`
	PauseWrites      units.Time          `key:"pause_writes_every" for:"nvm" max:"1ms"`
}

// Describe returns the header for a controller's tiers, given the names of their devices.
func Describe(tiers []memory.Tier, deviceNames []string) []Tier {
	described := make([]Tier, len(tiers))
	for i, t := range tiers {
		described[i] = Tier{
			Name: t.Name, Device: deviceNames[i], Kind: t.Device.Kind, Channels: t.Options.Channels, Bus: i,
			Geometry: t.Device.Geometry, Timing: t.Device.Timing,
			WritePolicy: t.Device.Cells.WritePolicy, PauseWrites: t.Options.PauseWrites,
		}
	}
	for i, t := range tiers {
		partner := slices.IndexFunc(tiers, func(other memory.Tier) bool { return other.Name == t.SharesBusWith })
		if partner < 0 || t.SharesBusWith == "" {
			continue
		}
		a, b := described[i].Bus, described[partner].Bus
		for j := range described {
			if described[j].Bus == max(a, b) {
				described[j].Bus = min(a, b)
			}
		}
	}
	return described
}

// fields returns the settings that apply to the tier's kind.
func (t *Tier) fields() []schema.Field {
	return slices.DeleteFunc(schema.Fields("", t), func(field schema.Field) bool {
		kinds := field.Tag("for")
		return kinds != "" && !slices.Contains(strings.Split(kinds, ","), string(t.Kind))
	})
}

// bufferLines returns how many lines an activation opens.
func (t *Tier) bufferLines() int {
	if t.Kind == devices.NVM {
		return int(t.RowBufferSize / units.LineSize)
	}
	return int(t.RowSize / units.LineSize)
}

// A headerReader gathers lines of the form "tier INDEX KEY VALUE".
type headerReader struct {
	tiers []Tier
	seen  []map[string]bool
}

func (h *headerReader) add(line string) error {
	words := strings.SplitN(line, " ", 4)
	if len(words) < 4 || words[0] != "tier" {
		return fmt.Errorf("expected %q or %q", "tier INDEX KEY VALUE", columns)
	}
	if words[1] == fmt.Sprint(len(h.tiers)) {
		h.tiers, h.seen = append(h.tiers, Tier{}), append(h.seen, map[string]bool{})
	}
	last := len(h.tiers) - 1
	if last < 0 || words[1] != fmt.Sprint(last) {
		return fmt.Errorf("tier %q is out of order", words[1])
	}
	field, err := schema.Find(h.tiers[last].fields(), "key", words[2])
	if err != nil {
		return err
	}
	if h.seen[last][field.Key] {
		return fmt.Errorf("%s is given twice", field.Key)
	}
	h.seen[last][field.Key] = true
	return field.Set(words[3])
}

// finish refuses a header that leaves a figure out, as a missing limit would pass anything.
func (h *headerReader) finish() error {
	for i := range h.tiers {
		tier := &h.tiers[i]
		for _, field := range tier.fields() {
			if !h.seen[i][field.Key] {
				return fmt.Errorf("the header gives no %s for tier %d", field.Key, i)
			}
		}
		if tier.Kind.Banked() && (tier.Bus > i || h.tiers[tier.Bus].Channels != tier.Channels) {
			return fmt.Errorf("tier %d cannot be on the bus of tier %d", i, tier.Bus)
		}
	}
	return nil
}
