package config

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/schema"
)

var update = flag.Bool("update", false, "write the generated parts of the docs again")

// wantSection compares the part of a page between <!-- name --> and <!-- /name --> with its source.
func wantSection(t *testing.T, page, name, want string) {
	t.Helper()
	path, opening, closing := "../docs/"+page, "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
	before, rest, _ := strings.Cut(string(must(os.ReadFile(path))), opening)
	got, after, found := strings.Cut(rest, closing)
	switch {
	case !found:
		t.Errorf("%s has no section %s", page, name)
	case got == want:
	case *update:
		if err := os.WriteFile(path, []byte(before+opening+want+closing+after), 0o644); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("the %s in %s are out of date; run go test ./config -update", name, page)
	}
}

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func header(cells ...string) string {
	return row(cells...) + strings.Repeat("|---", len(cells)) + "|\n"
}

func code(text string) string {
	if text == "" {
		return ""
	}
	return "`" + text + "`"
}

func limits(field schema.Field) string {
	return strings.ReplaceAll(field.Limits(), "9007199254740991", "2^53 - 1")
}

func kinds(field schema.Field) string { return strings.ReplaceAll(field.Tag("for"), ",", ", ") }

func TestConfigurationPageIsCurrent(t *testing.T) {
	table := header("Preset", "System", "Tiers")
	for _, preset := range Presets() {
		var tiers []string
		for _, tier := range must(Preset(preset.Name)).Tiers {
			tiers = append(tiers, fmt.Sprintf("`%s`: %v of %s", tier.Name, tier.Size, tier.Device))
		}
		table += row(code(preset.Name), preset.Description, strings.Join(tiers, "; "))
	}
	wantSection(t, "configuration.md", "presets", table)

	c := must(Preset(DefaultPreset))
	table = header("Key", "In `hybrid`", "Values", "Meaning")
	for _, field := range schema.Fields("", &c) {
		table += row(code(field.Key), code(field.String()), limits(field), field.Doc)
	}
	table += row(code(tierOrderKey), code(strings.Join(c.tierNames(), ",")), fmt.Sprintf("1 to %d names", maxTiers), tierOrderDoc)
	wantSection(t, "configuration.md", "keys", table)

	if err := c.Set(tierOrderKey, "new"); err != nil {
		t.Fatal(err)
	}
	table = header("Key", "Only for", "In a new tier", "Values", "Meaning")
	for _, field := range schema.Fields("", &c.Tiers[0]) {
		value := code(field.String())
		if field.Key == "size" || field.Key == "device" {
			value = "required"
		}
		table += row(code(field.Key), kinds(field), value, limits(field), field.Doc)
	}
	wantSection(t, "configuration.md", "tier keys", table)
}

// figures has a column for each library device of a kind.
func figures(kind devices.Kind) string {
	names, columns := []string{"Key"}, [][]schema.Field{}
	for _, device := range Library() {
		if device.Kind == kind {
			names, columns = append(names, device.Name), append(columns, schema.Fields("", &device.Spec))
		}
	}
	table := fmt.Sprintf("### Kind `%s`\n\n", kind) + header(names...)
	for i, field := range columns[0] {
		if field.Tag("for") == "" || !appliesTo(field, kind) {
			continue
		}
		cells := []string{code(field.Key)}
		for _, column := range columns {
			cells = append(cells, column[i].String())
		}
		table += row(cells...)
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
	wantSection(t, "devices.md", "entries", entries)
	wantSection(t, "devices.md", "figures", tables)

	table := header("Key", "Only for", "Values", "Meaning")
	for _, field := range schema.Fields("", &devices.Spec{}) {
		table += row(code(field.Key), kinds(field), limits(field), field.Doc)
	}
	wantSection(t, "devices.md", "keys", table)
}

func TestExamplesInTheDocsLoad(t *testing.T) {
	for _, page := range []string{"configuration.md", "devices.md"} {
		examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllSubmatch(must(os.ReadFile("../docs/"+page)), -1)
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
