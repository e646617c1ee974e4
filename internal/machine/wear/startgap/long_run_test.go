package startgap

import "testing"

// After n + 1 moves the gap is back in the last slot, and each line has moved on by one.
func TestAGapGoesRoundATebibyteManyTimes(t *testing.T) {
	const lines, interval, rounds = 1 << 34, 100, 1000
	l := New(Options{Lines: lines, Interval: interval})
	l.writes[0] = rounds*(lines+1)*interval - 1
	if _, move, moved := l.Write(0); !moved || move != (Move{From: lines, To: 0}) {
		t.Errorf("the last write of a round gives the move %+v, %v", move, moved)
	}
	for _, line := range []uint64{0, 1 << 32, lines - 1} {
		if got, want := l.Slot(line), (line+rounds)%lines; got != want {
			t.Errorf("line %d is in slot %d, want %d", line, got, want)
		}
	}
}
