package commandlog

import (
	"fmt"

	"github.com/hmsim/hmsim/units"
)

// A Rule names what a violation breaks: a key of devices.Timing, or one of these.
type Rule string

// The rules that are not a single timing.
const (
	// State is a command that the bank or rank cannot take at all.
	State Rule = "state"
	// CommandBus is one command a cycle on a channel, in order.
	CommandBus Rule = "command-bus"
	// DataBus is one burst at a time.
	DataBus Rule = "data-bus"
	// ReadToPowerDown and WriteToPowerDown are the standard's tRDPDEN and tWRPDEN.
	ReadToPowerDown  Rule = "rdpden"
	WriteToPowerDown Rule = "wrpden"
	// RefreshBurst is at most 16 refreshes in two intervals.
	RefreshBurst Rule = "refresh-burst"
	// PausePoint is a pause only after whole intervals of programming.
	PausePoint Rule = "pause-point"
)

// A Violation is a rule that one line of a log breaks.
type Violation struct {
	Line uint64
	Rule Rule
	// Short is how many cycles too early the command came; it is negative for one
	// that came too late, and 0 if no cycle would have been right.
	Short units.Cycles
	// Since is the line from which the rule counts, or 0.
	Since uint64
	// What describes the command, or its fault if Short is 0.
	What string
}

func (v Violation) String() string {
	text := fmt.Sprintf("line %d: %s: %s", v.Line, v.Rule, v.What)
	switch {
	case v.Short > 0:
		text += " is " + cycles(v.Short) + " short"
	case v.Short < 0:
		text += " is " + cycles(-v.Short) + " late"
	}
	if v.Since > 0 {
		text += fmt.Sprintf(", counting from line %d", v.Since)
	}
	return text
}

func cycles(n units.Cycles) string {
	if n == 1 {
		return "1 cycle"
	}
	return fmt.Sprintf("%d cycles", n)
}

// Listed is the most violations that a report lists.
const Listed = 20

// A Report is the verdict on a log.
type Report struct {
	Commands, Violations uint64
	// First lists the violations found first.
	First []Violation
	// ByRule counts them all.
	ByRule map[Rule]uint64
}

func (r *Report) add(v Violation) {
	if r.ByRule == nil {
		r.ByRule = map[Rule]uint64{}
	}
	r.Violations++
	r.ByRule[v.Rule]++
	if len(r.First) < Listed {
		r.First = append(r.First, v)
	}
}
