package tiering

import "testing"

func TestIntervalTimerKeepsItsPhase(t *testing.T) {
	timer := intervalTimer{interval: 10}
	for _, c := range [][2]uint64{{9, 0}, {1, 1}, {25, 2}, {4, 0}, {1, 1}, {1<<64 - 1, (1<<64 - 1) / 10}, {4, 0}, {1, 1}} {
		if got := timer.advance(c[0]); got != c[1] {
			t.Fatalf("it fires %d times in %d periods, want %d", got, c[0], c[1])
		}
	}
}
