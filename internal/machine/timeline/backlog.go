package timeline

import "github.com/hmsim/hmsim/units"

// A backlog saves events where the alarms are all that a simulation has. It holds their settings in the
// order in which the engine would take them, and gives the engine only the next that needs its time.
type backlog struct {
	// settings has the next one last. Like events, those that were replaced stay, and count
	// again if their alarm returns to the same time: that decides the order within an instant.
	settings []setting
	// booked is the time of the event that the engine will bring next, and reached that of the latest setting taken.
	booked, reached units.Time
	working         bool
}

type setting struct {
	at    units.Time
	alarm *Alarm
}

func (b *backlog) note(s setting) {
	if s.at < b.reached {
		panic("timeline: " + s.alarm.name + " is set for the past")
	}
	b.settings = append(b.settings, s)
	settings, i := b.settings, len(b.settings)-1
	for ; i > 0 && settings[i-1].at <= s.at; i-- {
		settings[i] = settings[i-1]
	}
	if settings[i] = s; !b.working {
		b.book(s)
	}
}

func (b *backlog) book(s setting) {
	if s.at < b.booked {
		b.booked = s.at
		s.alarm.schedule(s.at)
	}
}

// workOff rings the alarms that are due at an event, and then those that work ahead.
func (b *backlog) workOff(now units.Time) {
	if now != b.booked {
		return
	}
	b.booked, b.working = Never, true
	var s setting
	for last := len(b.settings) - 1; last >= 0; last = len(b.settings) - 1 {
		if s = b.settings[last]; s.at > now && s.at == s.alarm.at && !s.alarm.worksAhead {
			break
		}
		b.settings, b.reached = b.settings[:last], s.at
		s.alarm.ringIfSetFor(s.at)
	}
	// If no setting is left, this brings the engine up to the last.
	if b.working = false; s.at > now {
		b.book(s)
	}
}
