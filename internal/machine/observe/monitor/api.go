package monitor

import (
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"strings"

	"github.com/sarchlab/akita/v5/monitoring"
	"github.com/sarchlab/akita/v5/sim/timing"
)

// An answer gives what to send as JSON.
type answer func(*http.Request) (any, error)

// A refusal is an error that lies in the request.
type refusal struct {
	status int
	reason string
}

func (r refusal) Error() string { return r.reason }

func (a answer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	value, err := a(r)
	var text []byte
	if err == nil {
		text, err = json.Marshal(value)
	}
	if err != nil {
		failure := refusal{status: http.StatusInternalServerError}
		errors.As(err, &failure)
		http.Error(w, err.Error(), failure.status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	// A browser that has gone needs no answer.
	_, _ = w.Write(text)
}

func always(value any) answer {
	return func(*http.Request) (any, error) { return value, nil }
}

// routes answers what Akita's pages ask, but for whatever could change a result or a recording.
func (m *Monitor) routes(pages http.Handler) http.Handler {
	mux := http.NewServeMux()
	for path, handler := range map[string]answer{
		"pause": m.pause, "continue": m.resume, "engine/state": m.state, "now": m.now, "progress": m.progress,
		"list_components": m.partNames, "component/{name}": m.wholePart, "field/{query...}": m.field,
		"resource": hostResources, "profile": cpuProfile, "heap": heapProfile, "trace/storage": diskSpace,

		"mode": always(map[string]string{"mode": "live"}),
		// Our parts have no ports to fill up, and the monitor records nothing.
		"hangdetector/buffers": always([]string{}),
		"execution/info":       always([]string{}),
		"trace/is_tracing":     always(map[string]bool{"isTracing": false}),
	} {
		mux.Handle("/api/"+path, handler)
	}
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "hmsim does not offer this; to record tasks, run with --daisen", http.StatusNotImplemented)
	})
	mux.Handle("/", pages)
	return localOnly(mux)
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

func (m *Monitor) pause(r *http.Request) (any, error) {
	if err := m.engine.RequestPause().Wait(r.Context()); err != nil {
		return nil, err
	}
	return m.state(r)
}

func (m *Monitor) resume(r *http.Request) (any, error) {
	if err := m.engine.Continue(); err != nil {
		return nil, err
	}
	return m.state(r)
}

func (m *Monitor) state(*http.Request) (any, error) {
	state := m.engine.State()
	return map[string]any{"state": state.String(), "paused": state.IsPaused()}, nil
}

func (m *Monitor) now(r *http.Request) (any, error) {
	times := map[string]timing.VTimeInPicoSec{}
	return times, m.engine.Inspect(r.Context(), func() error {
		times["now"] = m.engine.CurrentTime()
		return nil
	})
}

func (m *Monitor) progress(*http.Request) (any, error) {
	return []monitoring.ProgressBarSnapshot{
		{ID: 1, Name: "Percent of the trace", StartTime: m.started, Total: 100, Finished: m.percent.Load()},
	}, nil
}
