package monitor

import (
	"fmt"
	"net/http"
	"reflect"
	_ "unsafe" // for go:linkname

	"github.com/sarchlab/akita/v5/monitoring"
	"github.com/sarchlab/akita/v5/sim"
	"github.com/sarchlab/akita/v5/sim/timing"
)

// Akita's Monitor.Start listens on every interface, with no way to name an address or
// to get its handler, and it lets anyone pause the run and read its memory. So we never
// call it: this file does its work through Akita's private names, for a listener of ours.
// It can go once Akita takes an address.

// attach gives a monitor what Start would.
func attach(m *monitoring.Monitor, simulation *sim.Simulation, engine timing.Engine, components []monitoring.Component) error {
	for _, private := range []struct {
		name  string
		value any
	}{{"started", true}, {"simulation", simulation}, {"engine", engine}, {"components", components}} {
		field, value := reflect.ValueOf(m).Elem().FieldByName(private.name), reflect.ValueOf(private.value)
		if !field.IsValid() || !value.Type().AssignableTo(field.Type()) {
			return fmt.Errorf("this version of Akita's monitor has no suitable field %q", private.name)
		}
		reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem().Set(value)
	}
	return nil
}

// routes leaves out whatever could change a result or a recording.
func routes(m *monitoring.Monitor) *http.ServeMux {
	mux := http.NewServeMux()
	for path, handle := range map[string]func(*monitoring.Monitor, http.ResponseWriter, *http.Request){
		"mode": apiMode, "pause": pauseEngine, "continue": continueEngine, "engine/state": apiEngineState, "now": now,
		"list_components": listComponents, "component/": listComponentDetails, "field/": listFieldValue,
		"hangdetector/buffers": hangDetectorBuffers, "progress": listProgressBars, "execution/info": apiExecutionInfo,
		"resource": listResources, "profile": collectProfile, "heap": collectHeapProfile,
		"trace/is_tracing": apiTraceIsTracing, "trace/storage": apiTraceStorage,
	} {
		mux.HandleFunc("/api/"+path, func(w http.ResponseWriter, r *http.Request) { handle(m, w, r) })
	}
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "hmsim does not offer this; to record tasks, run with --daisen", http.StatusNotImplemented)
	})
	setupStaticRoutes(m, mux)
	return mux
}

//go:linkname setupStaticRoutes github.com/sarchlab/akita/v5/monitoring.(*Monitor).setupStaticRoutes
func setupStaticRoutes(*monitoring.Monitor, *http.ServeMux)

//go:linkname apiMode github.com/sarchlab/akita/v5/monitoring.(*Monitor).apiMode
func apiMode(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname pauseEngine github.com/sarchlab/akita/v5/monitoring.(*Monitor).pauseEngine
func pauseEngine(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname continueEngine github.com/sarchlab/akita/v5/monitoring.(*Monitor).continueEngine
func continueEngine(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname apiEngineState github.com/sarchlab/akita/v5/monitoring.(*Monitor).apiEngineState
func apiEngineState(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname now github.com/sarchlab/akita/v5/monitoring.(*Monitor).now
func now(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname listComponents github.com/sarchlab/akita/v5/monitoring.(*Monitor).listComponents
func listComponents(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname listComponentDetails github.com/sarchlab/akita/v5/monitoring.(*Monitor).listComponentDetails
func listComponentDetails(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname listFieldValue github.com/sarchlab/akita/v5/monitoring.(*Monitor).listFieldValue
func listFieldValue(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname hangDetectorBuffers github.com/sarchlab/akita/v5/monitoring.(*Monitor).hangDetectorBuffers
func hangDetectorBuffers(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname listProgressBars github.com/sarchlab/akita/v5/monitoring.(*Monitor).listProgressBars
func listProgressBars(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname apiExecutionInfo github.com/sarchlab/akita/v5/monitoring.(*Monitor).apiExecutionInfo
func apiExecutionInfo(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname listResources github.com/sarchlab/akita/v5/monitoring.(*Monitor).listResources
func listResources(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname collectProfile github.com/sarchlab/akita/v5/monitoring.(*Monitor).collectProfile
func collectProfile(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname collectHeapProfile github.com/sarchlab/akita/v5/monitoring.(*Monitor).collectHeapProfile
func collectHeapProfile(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname apiTraceIsTracing github.com/sarchlab/akita/v5/monitoring.(*Monitor).apiTraceIsTracing
func apiTraceIsTracing(*monitoring.Monitor, http.ResponseWriter, *http.Request)

//go:linkname apiTraceStorage github.com/sarchlab/akita/v5/monitoring.(*Monitor).apiTraceStorage
func apiTraceStorage(*monitoring.Monitor, http.ResponseWriter, *http.Request)
