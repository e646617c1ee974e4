package main

import (
	"fmt"

	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/messaging"
	"github.com/sarchlab/akita/v5/sim/timing"
)

// A client stands in for a processor: it sends requests as fast as its port takes them.
type client struct {
	simulation *sim.Simulation
	port       messaging.Port
	target     messaging.RemotePort

	requests, responses []any
	sent                int
	// waiting maps the IDs of unanswered messages to their places in requests.
	waiting map[uint64]int
}

func newClient(simulation *sim.Simulation, target messaging.RemotePort) *client {
	c := &client{simulation: simulation, target: target, waiting: map[uint64]int{}}
	simulation.RegisterComponent(c)
	simulation.Engine().RegisterHandler(c.Name(), c)
	return c
}

// exchange runs the simulation until each request has its response.
func (c *client) exchange(requests []any) ([]any, error) {
	c.requests, c.responses, c.sent = requests, make([]any, len(requests)), 0
	c.wake()
	if err := c.simulation.Run(); err != nil {
		return nil, err
	}
	if missing := len(requests) - c.sent + len(c.waiting); missing > 0 {
		return nil, fmt.Errorf("%d requests got no response", missing)
	}
	return c.responses, nil
}

func (c *client) Handle(timing.Event) {
	for response, ok := c.port.RetrieveIncoming(); ok; response, ok = c.port.RetrieveIncoming() {
		c.responses[c.waiting[response.RspTo]] = response.Payload
		delete(c.waiting, response.RspTo)
	}
	for ; c.sent < len(c.requests) && c.port.CanSend(); c.sent++ {
		id := c.simulation.NewID()
		c.waiting[id] = c.sent
		c.port.Send(messaging.Msg{ID: id, Src: c.port.AsRemote(), Dst: c.target, Payload: c.requests[c.sent]})
	}
}

func (c *client) wake() {
	engine := c.simulation.Engine()
	engine.Schedule(timing.MakeEventBase(c.simulation.NewID(), engine.CurrentTime(), c.Name()))
}

func (*client) Name() string                    { return "Client" }
func (c *client) NotifyRecv(messaging.Port)     { c.wake() }
func (c *client) NotifyPortFree(messaging.Port) { c.wake() }

func (c *client) BindPort(slot string, port messaging.Port) {
	port.BindOwner(c, c.Name()+"."+slot)
	c.simulation.RegisterPort(port)
	c.port = port
}
