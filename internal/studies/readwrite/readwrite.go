// Package readwrite is a study.
package readwrite

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "read-write"} }
