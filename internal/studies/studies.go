// Package studies lists what hmsim reproduce can run. Each study has a package below this one.
package studies

import (
	"github.com/hmsim/hmsim/internal/studies/lecture"
	"github.com/hmsim/hmsim/internal/studies/migration"
	"github.com/hmsim/hmsim/internal/studies/multilevel"
	"github.com/hmsim/hmsim/internal/studies/ranking"
	"github.com/hmsim/hmsim/internal/studies/readwrite"
	"github.com/hmsim/hmsim/internal/studies/superpages"
	"github.com/hmsim/hmsim/internal/study"
)

// All returns the studies.
func All() []study.Study {
	return []study.Study{multilevel.Study(), migration.Study(), superpages.Study(), readwrite.Study(), lecture.Study(), ranking.Study()}
}
