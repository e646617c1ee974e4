package tiering

import (
	"testing"

	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func TestPredictMigrateFollowsAlgorithmOne(t *testing.T) {
	m := pagingtest.NewFake(t, "predict-migrate", 2, 2)
	m.Follow(t,
		// A fault never migrates, whatever its W.
		step{"A* B C* D", "", "A=+0.50w B=-0.50r | C=+0.50w D=-0.50r"},
		// Neither crosses a threshold.
		step{"A D*", "", "A=-0.25w B=-0.50r | C=+0.50w D=+0.25r"},
		// C takes the frame at the bottom of DRAM's read queue.
		step{"C*", "B", "A=-0.25w C=+0.75w | D=+0.25r"},
		step{"A", "", "C=+0.75w | A=-0.62r D=+0.25r"},
		// The base policy has D as the least recently used.
		step{"E* F*", "D", "C=+0.75w E=+0.50w | A=-0.62r F=+0.50w"},
		// PCM gives up its write queue first, although F is newer than A.
		step{"E E", "F", "C=+0.75w | A=-0.62r E=-0.62r"},
		// DRAM's read queue is empty, so the bottom of its write queue goes.
		step{"G* A* A*", "C", "A=+0.59w G=+0.50w | E=-0.62r"},
	)
	if m.Moves != 4 {
		t.Errorf("%d moves, want 4", m.Moves)
	}
}

func TestPredictMigrateThresholdsAreInclusive(t *testing.T) {
	pagingtest.NewFake(t, "predict-migrate:migrate_threshold=0.75,queue_threshold=0.25", 1, 1).Follow(t,
		step{"A* B A B*", "", "A=-0.25r | B=+0.25w"},
		step{"- C*", "A", "C=+0.50w | B=+0.25w"},
		step{"- D* D*", "B C", "D=+0.75w |"},
	)
}

func TestPredictMigrateLeavesFaultsToItsBase(t *testing.T) {
	for base, victim := range map[string]string{"lru": "B", "fifo": "A", "mru": "A", "opt": "C", "lfu": "B"} {
		if got := pagingtest.NewFake(t, "predict-migrate:base="+base, 1, 2).Play("A* B C A* D B A*"); got[:1] != victim {
			t.Errorf("over %s it evicts %s, want %s first", base, got, victim)
		}
	}
	pagingtest.NewFake(t, "predict-migrate:base=nfu", 1, 1).Follow(t, step{"A* . A* .", "", "A=+0.75w 2 |"})
}
