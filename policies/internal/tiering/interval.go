package tiering

import "fmt"

// An intervalTimer is a policy's own timer. It fires once in so many periods of os.tick.
type intervalTimer struct {
	interval uint64
	// elapsed counts the periods since it last fired.
	elapsed uint64
	fired   bool
}

// advance returns how often the timer fires in these periods.
func (t *intervalTimer) advance(periods uint64) uint64 {
	due := t.interval - t.elapsed
	if periods < due {
		t.elapsed += periods
		return 0
	}
	t.fired = true
	t.elapsed = (periods - due) % t.interval
	return 1 + (periods-due)/t.interval
}

// notes says what follows if the timer has not fired, and which parameter sets it.
func (t *intervalTimer) notes(parameter, consequence string) []string {
	if t.fired {
		return nil
	}
	remedy := "os.tick"
	if t.interval > 1 {
		remedy += " or " + parameter
	}
	return []string{fmt.Sprintf("The policy's timer never fired, so %s: it needs %d periods of os.tick and got %d. Shorten %s.",
		consequence, t.interval, t.elapsed, remedy)}
}
