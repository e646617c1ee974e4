// Package superpages is a study.
package superpages

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "superpages"} }
