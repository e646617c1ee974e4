package trace

import (
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/schema"
	"github.com/hmsim/hmsim/units"
)

// DefaultWorkload is what runs when no trace is given.
const DefaultWorkload = "phases"

// A Parameter documents one setting of a workload.
type Parameter = schema.Parameter

// WorkloadInfo documents a generator.
type WorkloadInfo struct {
	Name        string      `json:"name"`
	Description string      `json:"description"`
	Parameters  []Parameter `json:"parameters"`
}

// A pattern is the parameters of a workload, and how it picks addresses.
type pattern interface {
	shared() *common
	start(r *random, pageSize units.Bytes) picker
}

// A picker returns the address and kind of reference i, for i = 0, 1, 2 and so on.
type picker func(i uint64) (units.Address, Kind)

// common holds the parameters that every workload has.
type common struct {
	Pages  uint64  `key:"pages" doc:"pages in the footprint" min:"1" max:"16777216"`
	Refs   uint64  `key:"refs" doc:"references in all" min:"1" max:"1000000000000"`
	Writes float64 `key:"writes" doc:"share of the references that are stores" min:"0" max:"1"`
	Gap    uint64  `key:"gap" doc:"instructions without a memory access before each reference" min:"0" max:"1000000"`
}

var usual = common{Pages: 4096, Refs: 1_000_000, Writes: 0.3, Gap: 3}

func (c *common) shared() *common { return c }

func (c *common) kind(r *random) Kind {
	if r.chance(c.Writes) {
		return Store
	}
	return Load
}

// wordSize is the size and the alignment of generated references.
const wordSize = 8

var workloads = []struct {
	name, description string
	defaults          func() pattern
}{
	{"loop", "passes over the footprint in address order, again and again", newLoop},
	{"phases", "a hot set that moves from phase to phase, beside a fixed group of write-heavy pages", newPhases},
	{"scan", "one pass over the footprint in address order, in even steps", newScan},
	{"uniform", "every page equally likely", newUniform},
	{"zipf", "the page of rank k has weight 1/k^exponent; ranks are scattered over the footprint", newZipf},
}

// Workloads lists the generators, by name.
func Workloads() []WorkloadInfo {
	list := make([]WorkloadInfo, len(workloads))
	for i, w := range workloads {
		list[i] = WorkloadInfo{w.name, w.description, schema.Parameters(w.defaults())}
	}
	return list
}

// Workload returns the generator that "NAME[:key=value,...]" describes. Its
// name spells out every parameter. The same Options.Seed gives the same
// references on every host.
func Workload(spec string) (Source, error) {
	name, assignments := schema.SplitSpec(spec)
	names := make([]string, len(workloads))
	for i, w := range workloads {
		if names[i] = w.name; w.name != name {
			continue
		}
		p := w.defaults()
		if err := schema.Assign(p, assignments); err != nil {
			return nil, input.Errorf("workload %s: %w", name, err)
		}
		return &workload{name: schema.JoinSpec(name, p), pattern: p}, nil
	}
	return nil, input.Unknown("workload", name, names)
}

type workload struct {
	name    string
	pattern pattern
}

func (w *workload) Name() string { return w.name }

func (w *workload) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	pick, shared := w.pattern.start(newRandom(options.Seed), options.PageSize), w.pattern.shared()
	fill := func(batch []Ref, first uint64) (int, error) {
		for i := range batch {
			address, kind := pick(first + uint64(i))
			batch[i] = Ref{Address: address &^ (wordSize - 1), Instructions: shared.Gap + 1, Size: wordSize, Kind: kind}
		}
		return len(batch), nil
	}
	info := Info{Format: "workload", Level: Processor}
	return &countedReader{name: w.name, info: info, options: options, total: shared.Refs, fill: fill}, nil
}
