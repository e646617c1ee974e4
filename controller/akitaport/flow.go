package akitaport

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/hmsim/hmsim/internal/machine/layout"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// intake feeds the port's requests to the controller in order, a line at a time. A
// request stays in the port until its last line has gone, so full queues hold up its sender.
type intake struct {
	// arrivals holds the times of the messages in the port, and head is the first, once opened.
	arrivals []units.Time
	head     *access
	// readRoom is how many more reads the queues of each tier hold.
	readRoom []int
	// writeWaits is set while a write is outside its queue.
	writeWaits bool
}

func newIntake(tiers []memory.Tier) intake {
	var in intake
	for _, tier := range tiers {
		room := math.MaxInt
		if o := tier.Options; tier.Device.Kind.Banked() {
			room = o.Channels * (o.ReadQueue + o.BankQueue*parts.Banks(tier.Device.Geometry))
		}
		in.readRoom = append(in.readRoom, room)
	}
	return in
}

// work takes no request while a response waits for the port, or responses would pile up.
func (m *Memory) work(now units.Time) {
	for m.answer(now) && m.take(now) {
		continue
	}
	if len(m.answers) > 0 && m.answers[0].due > now {
		m.alarm.RingBy(m.answers[0].due)
	}
}

// answer sends the responses that are due, and reports whether all of them went.
func (m *Memory) answer(now units.Time) bool {
	for len(m.answers) > 0 && m.answers[0].due <= now {
		if !m.top.CanSend() {
			return false
		}
		m.top.Send(m.answers[0].response)
		m.simulation.TaskTracker().EndReqIn(m.answers[0].task)
		m.answers[0], m.answers = nil, m.answers[1:]
	}
	return true
}

// take reports whether a whole request left the port.
func (m *Memory) take(now units.Time) bool {
	if m.head == nil {
		request, ok := m.top.PeekIncoming()
		if !ok {
			return false
		}
		a, err := m.open(request)
		if err != nil {
			// The protocol has no response for this. Akita makes the panic the error of Run.
			panic(fmt.Errorf("%s: request from %s: %w", m.name, request.Src, err))
		}
		m.head, a.arrived = a, m.arrivals[0]
	}
	a := m.head
	for a.next < a.end {
		if !m.sendLine(a, now) {
			return false
		}
	}
	m.top.RetrieveIncoming()
	m.head, m.arrivals = nil, m.arrivals[1:]
	m.schedule(a)
	return true
}

// sendLine reports whether there was room. The tag of a line is its tier.
func (m *Memory) sendLine(a *access, now units.Time) bool {
	address, _ := m.sizes.Locate(a.next)
	tier := layout.TierOf(address)
	if m.writeWaits || !a.write && m.readRoom[tier] == 0 {
		return false
	}
	if !a.takeLine() {
		return true
	}
	request := memory.Request{
		Address: address, Lines: 1, Write: a.write, At: now, Waited: now - a.arrived, Client: a, Tag: memory.Tag(tier),
	}
	if a.write {
		request.Until, m.writeWaits = memory.Admitted, true
	} else {
		m.readRoom[tier]--
	}
	a.pending++
	m.controller.Submit(request)
	return true
}

// Reached comes as a write enters its queue, and as a read leaves its own.
func (a *access) Reached(tier memory.Tag, at units.Time) {
	m := a.memory
	if a.write {
		m.writeWaits = false
	} else {
		m.readRoom[tier]++
	}
	a.pending--
	a.due = max(a.due, at)
	if a != m.head {
		m.schedule(a)
	}
	m.alarm.RingBy(m.timeline.Now())
}

// schedule queues the response to an access that has left the port, once its time is known.
func (m *Memory) schedule(a *access) {
	if a.pending == 0 {
		place := sort.Search(len(m.answers), func(i int) bool { return m.answers[i].due > a.due })
		m.answers = slices.Insert(m.answers, place, a)
	}
}
