// Package ranking is a study.
package ranking

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "ranking"} }
