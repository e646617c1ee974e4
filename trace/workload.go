package trace

import (
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/units"
)

// A Parameter documents one setting of a workload. Its fields are strings: Key,
// Default, Limits (empty if any value will do) and Doc.
type Parameter = schema.Parameter

// WorkloadInfo documents a generator.
type WorkloadInfo struct {
	// Name is what Workload takes.
	Name string `json:"name"`
	// Description is one line for people, and its wording may change.
	Description string `json:"description"`
	// Parameters may follow the name, as key=value.
	Parameters []Parameter `json:"parameters"`
}

// settings are the parameters of a workload: a pattern, or a *hashtable.
type settings interface {
	// check reports values that do not go together.
	check() error
}

// A pattern is a workload that picks one address after another.
type pattern interface {
	settings
	shared() *common
	start(r *random, pageSize units.Bytes) picker
}

// A picker returns the address and kind of reference i, for i = 0, 1, 2 and so on.
type picker func(i uint64) (units.Address, Kind)

// common holds the parameters that every pattern has.
type common struct {
	Pages  uint64  `key:"pages" doc:"pages in the footprint" min:"1" max:"16777216"`
	Refs   uint64  `key:"refs" doc:"references in all" min:"1" max:"1000000000000"`
	Writes float64 `key:"writes" doc:"share of the references that are stores" min:"0" max:"1"`
	Gap    uint64  `key:"gap" doc:"instructions without a memory access before each reference" min:"0" max:"1000000"`
	hinting
}

var usual = common{Pages: 4096, Refs: 1_000_000, Writes: 0.3, Gap: 3}

func (c *common) shared() *common { return c }
func (c *common) check() error    { return nil }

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
	defaults          func() settings
}{
	{"hashtable", "lookups in a hash table that is laid out over fast, medium and slow memory", newHashtable},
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
		err := schema.Assign(p, assignments)
		if err == nil {
			err = p.check()
		}
		if err != nil {
			return nil, input.Errorf("workload %s: %w", name, err)
		}
		return &workload{name: schema.JoinSpec(name, p), settings: p}, nil
	}
	return nil, input.Unknown("workload", name, names)
}

type workload struct {
	name     string
	settings settings
}

func (w *workload) Name() string { return w.name }

func (w *workload) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	if table, ok := w.settings.(*hashtable); ok {
		return table.open(w.name, options)
	}
	return openPattern(w.settings.(pattern), w.name, options), nil
}

var workloadInfo = Info{Format: "workload", Level: Processor, Addressing: ForOnePageSize}

func openPattern(p pattern, name string, options Options) Reader {
	pick, shared := p.start(newRandom(options.Seed), options.PageSize), p.shared()
	fill := func(batch []Ref, first uint64) (int, error) {
		for i := range batch {
			address, kind := pick(first + uint64(i))
			batch[i] = Ref{Address: address &^ (wordSize - 1), Instructions: shared.Gap + 1, Size: wordSize, Kind: kind}
		}
		return len(batch), nil
	}
	return shared.hinted(&countedReader{name: name, info: workloadInfo, options: options, total: shared.Refs, fill: fill}, options.PageSize)
}
