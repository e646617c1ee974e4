package config

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/reference"
	"github.com/hmsim/hmsim/internal/base/schema"
)

func limits(field schema.Field) string {
	return strings.ReplaceAll(field.Limits(), "9007199254740991", "2^53 - 1")
}

func kinds(field schema.Field) string { return strings.ReplaceAll(field.Tag("for"), ",", ", ") }

func TestConfigurationPageIsCurrent(t *testing.T) {
	table := reference.Header("Preset", "System", "Tiers")
	for _, preset := range Presets() {
		var tiers []string
		for _, tier := range must(Preset(preset.Name)).Tiers {
			tiers = append(tiers, fmt.Sprintf("`%s`: %v of %s", tier.Name, tier.Size, tier.Device))
		}
		table += reference.Row(reference.Code(preset.Name), preset.Description, strings.Join(tiers, "; "))
	}
	reference.Hold(t, "../docs/reference/configuration.md", "presets", table)

	c := must(Preset(DefaultPreset))
	table = reference.Header("Key", "In `hybrid`", "Values", "Meaning")
	for _, field := range schema.Fields("", &c) {
		table += reference.Row(reference.Code(field.Key), reference.Code(field.String()), limits(field), field.Doc)
	}
	table += reference.Row(reference.Code(tierOrderKey), reference.Code(strings.Join(c.tierNames(), ",")), fmt.Sprintf("1 to %d names", maxTiers), tierOrderDoc)
	reference.Hold(t, "../docs/reference/configuration.md", "keys", table)

	if err := c.Set(tierOrderKey, "new"); err != nil {
		t.Fatal(err)
	}
	table = reference.Header("Key", "Only for", "In a new tier", "Values", "Meaning")
	for _, field := range schema.Fields("", &c.Tiers[0]) {
		value := reference.Code(field.String())
		if field.Key == "size" || field.Key == "device" {
			value = "required"
		}
		table += reference.Row(reference.Code(field.Key), kinds(field), value, limits(field), field.Doc)
	}
	reference.Hold(t, "../docs/reference/configuration.md", "tier keys", table)
}

// figures has a column for each library device of a kind.
func figures(kind devices.Kind) string {
	names, columns := []string{"Key"}, [][]schema.Field{}
	for _, device := range Library() {
		if device.Kind == kind {
			names, columns = append(names, device.Name), append(columns, schema.Fields("", &device.Spec))
		}
	}
	table := fmt.Sprintf("### Kind `%s`\n\n", kind) + reference.Header(names...)
	for i, field := range columns[0] {
		if field.Tag("for") == "" || !appliesTo(field, kind) {
			continue
		}
		cells := []string{reference.Code(field.Key)}
		for _, column := range columns {
			cells = append(cells, column[i].String())
		}
		table += reference.Row(cells...)
	}
	return table + "\n"
}

func TestDevicesPageIsCurrent(t *testing.T) {
	var entries, tables string
	var seen []devices.Kind
	for _, device := range Library() {
		entries += fmt.Sprintf("### %s\n\n%s. Kind `%s`.\n\n- Source: %s.\n- Evidence: %s\n\n",
			device.Name, device.Description, device.Kind, device.Source, device.Evidence)
		if !slices.Contains(seen, device.Kind) {
			seen, tables = append(seen, device.Kind), tables+figures(device.Kind)
		}
	}
	reference.Hold(t, "../docs/reference/devices.md", "entries", entries)
	reference.Hold(t, "../docs/reference/devices.md", "figures", tables)

	table := reference.Header("Key", "Only for", "Values", "Meaning")
	for _, field := range schema.Fields("", &devices.Spec{}) {
		table += reference.Row(reference.Code(field.Key), kinds(field), limits(field), field.Doc)
	}
	reference.Hold(t, "../docs/reference/devices.md", "keys", table)
}

func TestExamplesInTheDocsLoad(t *testing.T) {
	for _, page := range []string{"configuration.md", "devices.md"} {
		examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllSubmatch(must(os.ReadFile("../docs/reference/"+page)), -1)
		if len(examples) == 0 {
			t.Errorf("%s has no example", page)
		}
		for _, example := range examples {
			if _, err := load(string(example[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
