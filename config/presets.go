package config

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
)

// DefaultPreset is the system that runs when none is named.
const DefaultPreset = "hybrid"

const libraryFile = "library.toml"

//go:embed library.toml presets/*.toml
var builtIn embed.FS

// PresetInfo describes a preset.
type PresetInfo struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Tiers holds the names of its tiers, fastest first.
	Tiers []string `json:"tiers"`
}

// DeviceInfo is an entry of the device library. As JSON it has the keys of devices.NAME.
type DeviceInfo struct {
	Name string
	devices.Spec
}

type preset struct {
	name, description string
	// config parses the preset at its first call. Callers must not change the result.
	config func() Config
}

var library = sync.OnceValue(func() Config { return layOver(schema.Defaults[Config](), libraryFile) })

// presets lists the default first, then the rest by name.
var presets = sync.OnceValue(func() []preset {
	first := newPreset(DefaultPreset, library)
	all := []preset{first}
	for _, file := range must(fs.Glob(builtIn, "presets/*.toml")) {
		if name := strings.TrimSuffix(path.Base(file), ".toml"); name != DefaultPreset {
			all = append(all, newPreset(name, first.config))
		}
	}
	return all
})

func newPreset(name string, base func() Config) preset {
	file := "presets/" + name + ".toml"
	firstLine, _, _ := strings.Cut(string(must(builtIn.ReadFile(file))), "\n")
	return preset{
		name:        name,
		description: strings.Trim(firstLine, "# \r"),
		config:      sync.OnceValue(func() Config { return layOver(base(), file) }),
	}
}

// layOver applies a built-in file. Its keys do not count as the user's.
func layOver(base Config, file string) Config {
	c := must(base.with(must(parseTOML(file, must(builtIn.ReadFile(file))))))
	c.history = history{}
	return c
}

// must is for built-in files, whose faults the tests find and no user can cause.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprintf("config: bad built-in file: %v", err))
	}
	return value
}

// Preset returns a built-in system. The caller may change it freely.
func Preset(name string) (Config, error) {
	var names []string
	for _, p := range presets() {
		if strings.EqualFold(p.name, name) {
			return p.config().Clone(), nil
		}
		names = append(names, p.name)
	}
	return Config{}, input.Unknown("preset", name, names)
}

// Presets describes the built-in systems, the default first.
func Presets() []PresetInfo {
	var infos []PresetInfo
	for _, p := range presets() {
		infos = append(infos, PresetInfo{Name: p.name, Description: p.description, Tiers: p.config().tierNames()})
	}
	return infos
}

// Library returns the built-in devices, by kind and then by name.
func Library() []DeviceInfo {
	kinds := []devices.Kind{devices.DRAM, devices.NVM, devices.Flat, devices.Disk}
	var infos []DeviceInfo
	for _, name := range library().deviceNames(kinds...) {
		infos = append(infos, DeviceInfo{Name: name, Spec: *library().Devices[name]})
	}
	slices.SortStableFunc(infos, func(a, b DeviceInfo) int {
		return slices.Index(kinds, a.Kind) - slices.Index(kinds, b.Kind)
	})
	return infos
}
