package record

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/tracetools/convert"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// scratch holds the tests' programs, and stands in for the user's cache.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "hmsim-record-"); err == nil {
		err = os.Setenv("XDG_CACHE_HOME", scratch)
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// program returns the command line of one of testdata/programs.c. It is static, so that it runs the same each time.
func program(t testing.TB, optimisation, line string) []string {
	t.Helper()
	for _, command := range []string{"valgrind", "cc"} {
		if _, err := exec.LookPath(command); err != nil && os.Getenv("CI") != "true" {
			t.Skip("needs", command)
		}
	}
	path := filepath.Join(scratch, "programs"+optimisation)
	if _, err := os.Stat(path); err != nil {
		if output, err := exec.CommandContext(t.Context(), "cc", optimisation, "-static", "-pthread", "-o", path, "testdata/programs.c").CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	return append([]string{path}, strings.Fields(line)...)
}

func needAMD64(t *testing.T) {
	t.Helper()
	if runtime.GOARCH != "amd64" {
		t.Skip("needs the instructions of x86")
	}
}

type recording struct {
	Outcome
	file     []byte
	output   string
	warnings []string
}

func (r *recording) source() trace.Source { return trace.Stream("recording", bytes.NewReader(r.file)) }

var baseOptions = convert.Options{Reading: trace.Options{PageSize: 4 * units.KiB}, MaxPages: 1 << 20}

func tryRecording(t testing.TB, options convert.Options, args []string) (r recording, err error) {
	var file bytes.Buffer
	var output strings.Builder
	recorder := Recorder{Options: options, Progress: func(Progress) {}, Warn: func(text string) { r.warnings = append(r.warnings, text) }}
	r.Outcome, err = recorder.Record(t.Context(), Program{Args: args, Stdout: &output, Stderr: &output}, &file)
	r.file, r.output = file.Bytes(), output.String()
	return r, err
}

// recorded wants the program to succeed, under our own tool.
func recorded(t testing.TB, options convert.Options, args []string) recording {
	t.Helper()
	r, err := tryRecording(t, options, args)
	if must(t, errors.Join(err, r.Failure)); len(r.warnings) > 0 && strings.HasPrefix(r.warnings[0], withLackey) {
		t.Fatal(r.warnings[0])
	}
	return r
}

func system(t testing.TB, settings ...string) config.Config {
	t.Helper()
	cfg, err := config.Preset("hybrid")
	must(t, err)
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		must(t, cfg.Set(key, value))
	}
	return cfg
}

func filteredBy(cfg config.Config) convert.Options {
	options := baseOptions
	options.Reading.PageSize = cfg.OS.PageSizes[0]
	options.Filter = &cpu.Chip{Core: cfg.Core, Caches: cfg.Caches, TLB: cfg.TLB, PageSize: cfg.OS.PageSizes[0]}
	return options
}

// contents splits a trace into its accesses to data, and the rest.
type contents struct {
	data         []trace.Ref
	instructions uint64
	codeLines    map[units.Address]bool
	dataPages    map[units.Address]bool
}

func contentsOf(t *testing.T, source trace.Source) contents {
	t.Helper()
	reader, err := source.Open(trace.Options{})
	must(t, err)
	defer reader.Close()
	c, batch := contents{codeLines: map[units.Address]bool{}, dataPages: map[units.Address]bool{}}, make([]trace.Ref, 4096)
	for {
		n, err := reader.Read(batch)
		if errors.Is(err, io.EOF) {
			return c
		}
		must(t, err)
		for _, ref := range batch[:n] {
			if c.instructions += ref.Instructions; ref.Kind == trace.Fetch {
				c.codeLines[ref.Address>>units.LineShift], c.codeLines[(ref.Address+units.Address(ref.Size-1))>>units.LineShift] = true, true
			} else {
				c.data, c.dataPages[ref.Address>>12] = append(c.data, trace.Ref{Kind: ref.Kind, Address: ref.Address, Size: ref.Size}), true
			}
		}
	}
}
