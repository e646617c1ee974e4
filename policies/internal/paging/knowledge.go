package paging

import (
	"strconv"

	"github.com/hmsim/hmsim/internal/base/input"
)

// Knowledge is the most that a policy observes.
type Knowledge uint8

// The levels of knowledge.
const (
	Bits Knowledge = iota
	Samples
	References
	Future
)

var knowledgeNames = []string{"bits", "samples", "references", "future"}

// String returns the level's name.
func (k Knowledge) String() string {
	if k > Future {
		return "Knowledge(" + strconv.Itoa(int(k)) + ")"
	}
	return knowledgeNames[k]
}

// MarshalText returns the level's name.
func (k Knowledge) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads a level's name.
func (k *Knowledge) UnmarshalText(text []byte) error {
	for level, name := range knowledgeNames {
		if name == string(text) {
			*k = Knowledge(level)
			return nil
		}
	}
	return input.Unknown("knowledge", string(text), knowledgeNames)
}
