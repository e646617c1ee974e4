// Package lecture is a study.
package lecture

import "github.com/hmsim/hmsim/internal/study"

// Study returns it.
func Study() study.Study { return study.Study{Name: "lecture"} }
