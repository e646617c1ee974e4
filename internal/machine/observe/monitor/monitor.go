// Package monitor serves Akita's live monitor on the loopback interface.
//
// Akita's own server listens on every interface, with no way to name an address or to get
// its handlers, and it lets anyone pause the run and read its memory. So we never start
// it: we serve its pages, and answer their requests ourselves.
//
// The monitor pauses and inspects between an engine's events, but one of our events
// can last the whole run. So it gets an engine of its own, whose every event is a
// stretch of the run between two checkpoints. The run's engine never hears of it.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/units"
)

// A Monitor watches one run.
type Monitor struct {
	// URL is where it serves.
	URL string

	parts   []Part
	server  *http.Server
	started time.Time
	percent atomic.Uint64
	engine  *timing.SerialEngine
	// The run sends its time to reached and waits for proceed.
	reached chan units.Time
	proceed chan struct{}
	stopped chan error
}

const handlerName = "Run"

// Start serves on a free port. The caller is the run, and must call Stop.
func Start(parts []Part) (*Monitor, error) {
	pages, err := akitaPages()
	if err != nil {
		return nil, err
	}
	m := &Monitor{
		parts: parts, started: time.Now(),
		engine:  timing.NewSerialEngine(),
		reached: make(chan units.Time), proceed: make(chan struct{}), stopped: make(chan error),
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the monitor: %w", err)
	}
	m.URL = "http://" + listener.Addr().String()

	m.engine.RegisterHandler(handlerName, m)
	m.engine.Schedule(timing.MakeEventBase(0, 0, handlerName))
	go func() { m.stopped <- m.engine.Run() }()
	<-m.proceed

	m.server = &http.Server{Handler: m.routes(pages), ReadHeaderTimeout: time.Minute}
	// Serve fails only with its listener, which is no reason to stop the run.
	go func() { _ = m.server.Serve(listener) }()
	return m, nil
}

// Handle lets the run go on to its next checkpoint.
func (m *Monitor) Handle(event timing.Event) {
	m.proceed <- struct{}{}
	if at, running := <-m.reached; running {
		m.engine.Schedule(timing.MakeEventBase(0, max(event.Time(), timing.VTimeInPicoSec(at)), handlerName))
	}
}

// Checkpoint lets the monitor inspect the run, and hold it until it continues or ctx
// is done. Share runs from 0 to 1, or is negative if it is unknown.
func (m *Monitor) Checkpoint(ctx context.Context, at units.Time, share float64) {
	m.percent.Store(max(m.percent.Load(), uint64(100*max(share, 0))))
	m.reached <- at
	select {
	case <-m.proceed:
	case <-ctx.Done():
		m.release()
	}
}

// release ends the serving, and waits for the engine to let the run go on. Stop reports what fails here.
func (m *Monitor) release() {
	_ = m.server.Close()
	var released atomic.Bool
	// Continue returns only between events, so the run cannot wait for it. It is repeated for a pause already on its way.
	go func() {
		for !released.Load() {
			_ = m.engine.Continue()
		}
	}()
	<-m.proceed
	released.Store(true)
}

// Stop ends the serving.
func (m *Monitor) Stop() error {
	err := m.server.Close()
	close(m.reached)
	return errors.Join(err, <-m.stopped)
}
