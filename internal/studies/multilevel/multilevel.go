// Package multilevel is a study.
package multilevel

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "multilevel"} }
