package trace

import (
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/trace/internal/workloads"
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

// Workloads lists the generators, by name.
func Workloads() []WorkloadInfo {
	list := make([]WorkloadInfo, len(workloads.All))
	for i, g := range workloads.All {
		list[i] = WorkloadInfo{g.Name, g.Description, g.Parameters()}
	}
	return list
}

// Workload returns the generator that "NAME[:key=value,...]" describes. Its
// name spells out every parameter. The same Options.Seed gives the same
// references on every host.
func Workload(spec string) (Source, error) {
	source, err := workloads.Parse(spec)
	if err != nil {
		return nil, err
	}
	return resolving{source}, nil
}

// ReferenceString returns the block-level trace of a textbook's reference
// string, such as "A B C* A" or "7,0,1,2w,0". Blanks, commas and semicolons part
// the words, and each distinct word is a page. A write ends in "*" or ":w", or
// in "w" after a number.
//
// If all words are whole numbers, they are the page numbers. Single letters of
// one case go by the alphabet, from page 0. Other words are numbered in order of
// first use. Info.PageNames leads back to the words.
func ReferenceString(text string) (Source, error) {
	source, err := workloads.ParseReferenceString(text)
	if err != nil {
		return nil, err
	}
	return resolving{source}, nil
}

// Slice returns a trace of a copy of refs, in which a Size of 0 stands for 1.
// It is timed if any reference has a time. A reference that breaks the promises
// of Ref or of the level ends the trace with an error.
func Slice(name string, level Level, refs []Ref) Source {
	return resolving{workloads.NewSlice(name, level, refs)}
}

// A resolving source passes resolved options to one that needs them.
type resolving struct{ Source }

func (s resolving) Open(options Options) (Reader, error) {
	options, err := resolve(options)
	if err != nil {
		return nil, err
	}
	return s.Source.Open(options)
}
