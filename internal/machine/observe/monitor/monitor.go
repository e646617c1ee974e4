// Package monitor serves Akita's live monitor on the loopback interface.
//
// The monitor pauses and inspects between an engine's events, but one of our events
// can last the whole run. So it gets an engine of its own, whose every event is a
// stretch of the run between two checkpoints. The run's engine never hears of it.
package monitor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/sarchlab/akita/v5/monitoring"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/timing"

	"github.com/hmsim/hmsim/units"
)

// A Part is something to inspect. Its values must be fit for JSON.
type Part struct {
	Name string
	Spec any
	// State is called while the run waits at a checkpoint, and must change nothing.
	State func() any
}

// A view has the fields that the monitor's pages look for.
type view struct {
	name        string
	Spec, State any
}

func (v *view) Name() string { return v.name }

// A Monitor watches one run.
type Monitor struct {
	// URL is where it serves.
	URL string

	parts  []Part
	views  []view
	server *http.Server
	bar    *monitoring.ProgressBar
	engine *timing.SerialEngine
	// The run sends its time to reached and waits for proceed.
	reached chan units.Time
	proceed chan struct{}
	stopped chan error
}

const handlerName = "Run"

// Start serves on a free port. The caller is the run, and must call Stop.
func Start(simulation *sim.Simulation, parts []Part) (*Monitor, error) {
	m := &Monitor{
		parts: parts, views: make([]view, len(parts)),
		engine:  timing.NewSerialEngine(),
		reached: make(chan units.Time), proceed: make(chan struct{}), stopped: make(chan error),
	}
	components := make([]monitoring.Component, len(parts))
	for i, part := range parts {
		m.views[i] = view{name: part.Name}
		components[i] = &m.views[i]
	}
	akita := monitoring.MakeBuilder().Build()
	if err := attach(akita, simulation, inspector{m.engine, m}, components); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("starting the monitor: %w", err)
	}
	m.URL, m.bar = "http://"+listener.Addr().String(), akita.CreateProgressBar("Percent of the trace", 100)

	m.engine.RegisterHandler(handlerName, m)
	m.engine.Schedule(timing.MakeEventBase(0, 0, handlerName))
	go func() { m.stopped <- m.engine.Run() }()
	<-m.proceed

	m.server = &http.Server{Handler: localOnly(routes(akita)), ReadHeaderTimeout: time.Minute}
	// Serve fails only with its listener, which is no reason to stop the run.
	go func() { _ = m.server.Serve(listener) }()
	return m, nil
}

// An inspector is the engine as Akita's monitor sees it. It brings the views up to
// date only when somebody looks.
type inspector struct {
	timing.Engine
	monitor *Monitor
}

func (in inspector) Inspect(ctx context.Context, look func() error) error {
	return in.Engine.Inspect(ctx, func() error {
		for i, part := range in.monitor.parts {
			v := &in.monitor.views[i]
			if err := errors.Join(flatten(part.Spec, &v.Spec), flatten(part.State(), &v.State)); err != nil {
				return err
			}
		}
		return look()
	})
}

// flatten copies a value as maps and slices, since Akita cannot show an array.
func flatten(value any, into *any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

// localOnly keeps out the pages of other sites that a browser on this host has open.
func localOnly(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host, _, _ := net.SplitHostPort(r.Host)
		site := r.Header.Get("Sec-Fetch-Site")
		foreign := strings.HasSuffix(site, "-site") && strings.HasPrefix(r.URL.Path, "/api/")
		if foreign || host != "localhost" && !net.ParseIP(host).IsLoopback() {
			http.Error(w, "the monitor answers only its own pages on this host", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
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
	if percent, shown := uint64(100*max(share, 0)), m.bar.Snapshot().Finished; percent > shown {
		m.bar.IncrementFinished(percent - shown)
	}
	m.reached <- at
	select {
	case <-m.proceed:
	case <-ctx.Done():
		// Without a server, nobody can pause again. Stop reports what fails here.
		_ = m.server.Close()
		_ = m.engine.Continue()
		<-m.proceed
	}
}

// Stop ends the serving.
func (m *Monitor) Stop() error {
	err := m.server.Close()
	close(m.reached)
	return errors.Join(err, <-m.stopped)
}
