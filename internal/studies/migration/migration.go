// Package migration is a study.
package migration

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "migration"} }
