package experiments_test

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/machine/observe/commandlog"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func TestObserversChangeNoResult(t *testing.T) {
	small := []string{"trace.workload=zipf:pages=30,writes=0.4", "trace.warmup=100", "trace.limit=500"}
	tight := with(t, system(t, "hybrid", small...), "tiers.dram.size=20%", "tiers.pcm.size=50%", "policy=predict-migrate")
	for name, cfg := range map[string]config.Config{
		"moves and swap": tight,
		"every option": with(t, tight, "caches.enabled=false", "tiers.pcm.shares_bus_with=dram", "tiers.dram.row_policy=closed",
			"tiers.dram.power_down_after=100ns", "tiers.pcm.pause_writes_every=25ns", "tiers.pcm.device=pcm-lee09"),
		"flat tiers":  system(t, "page-cache", small...),
		"dram alone":  system(t, "ddr4-2400", small...),
		"held writes": system(t, "pcm-isscc12", small...),
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			var log bytes.Buffer
			observed, err := experiments.Runner{CommandLog: &log, Daisen: "tasks", Monitor: func(string) {}}.Run(t.Context(), cfg)
			if err != nil {
				t.Fatal(err)
			}
			got, _ := json.Marshal(observed)
			want, _ := json.Marshal(simulate(t, cfg))
			if !bytes.Equal(got, want) || len(want) == 0 {
				t.Errorf("observed:\n%s\nalone:\n%s", got, want)
			}
			if report, err := commandlog.Check(&log, "log"); err != nil || report.Violations > 0 {
				t.Errorf("the log: %v, %v", err, report.First)
			}
			if files, _ := os.ReadDir("."); len(files) != 1 {
				t.Errorf("the run left %v", files)
			}
		})
	}
}

// Two ranks take turns every 9360 / 2 cycles, even in a silence that a run without a log skips.
func TestTheLogHasEveryCommand(t *testing.T) {
	var log strings.Builder
	requests := trace.Stream("requests", strings.NewReader("0x0 READ 0\n0x40 WRITE 1000000\n"))
	if _, err := (experiments.Runner{CommandLog: &log}).Run(t.Context(), system(t, "ddr4-2400"), requests); err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]int{"activate": 2, "precharge": 1, "read": 1, "write": 1, "refresh": 1000000 / 4680} {
		if got := strings.Count(log.String(), " 0 0 "+command+" "); got != want {
			t.Errorf("%d of %s, want %d", got, command, want)
		}
	}
}

type fullDisk struct{ room int }

var errDiskFull = errors.New("the disk is full")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errDiskFull
	}
	return len(p), nil
}

func TestALogThatCannotBeWrittenFailsTheRun(t *testing.T) {
	// It fails in the header, in the last flush, and on the way.
	for room, limit := range map[int]string{0: "100", 2000: "100", 100_000: "50000"} {
		runner := experiments.Runner{CommandLog: &fullDisk{room}}
		if _, err := runner.Run(t.Context(), system(t, "ddr4-2400", "trace.limit="+limit)); !errors.Is(err, errDiskFull) {
			t.Errorf("with room for %d bytes: %v", room, err)
		}
	}
}

func TestRecordsHoldOneRun(t *testing.T) {
	for _, runner := range []experiments.Runner{{CommandLog: io.Discard}, {Daisen: filepath.Join(t.TempDir(), "tasks")}} {
		if _, err := runner.Compare(t.Context(), system(t, "paging"), []string{"lru", "fifo"}); !errors.Is(err, experiments.ErrInput) {
			t.Errorf("comparing with %+v: %v", runner, err)
		}
	}
}

func TestDaisenHasRequestsByTierAndCause(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tasks")
	cfg := system(t, "page-cache", "tiers.dram.size=1pages", "tiers.pcm.size=1pages")
	result, err := experiments.Runner{Daisen: path}.Run(t.Context(), cfg, program(load(page(0)), load(page(1)), store(page(1))))
	if err != nil {
		t.Fatal(err)
	}
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var tasks string
	var end units.Time
	if err := errors.Join(
		db.QueryRow(`SELECT group_concat(printf('%s %s %d', Locale, What, (EndTime - StartTime) / 1000), ', ' ORDER BY StartTime)
			FROM akita$trace JOIN akita$location l ON Location = l.ID`).Scan(&tasks),
		db.QueryRow(`SELECT Value FROM akita$exec_info WHERE Property = 'End Virtual Time'`).Scan(&end),
	); err != nil {
		t.Fatal(err)
	}
	// A line takes 50 ns in DRAM. In PCM it takes 100 ns to read and 1000 to write. A page has 64.
	const want = "dram.fill write 3200, dram.demand read 50, pcm.fill write 64000, pcm.demand read 100, pcm.demand write 1000"
	if tasks != want {
		t.Errorf("the tasks are\n%s, want\n%s", tasks, want)
	}
	expect(t, "the end of the recording", end.Nanoseconds(), result.TimeNS)
}

func TestDaisenLosesAndLeavesNothingOnFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("mine", []byte("kept"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"mine", "no/such/folder", "new"} {
		// The trace is at fault too: it is empty.
		if _, err := (experiments.Runner{Daisen: path}).Run(t.Context(), system(t, "ddr4-2400"), program()); !errors.Is(err, experiments.ErrInput) {
			t.Errorf("%s: %v", path, err)
		}
	}
	files, _ := os.ReadDir(".")
	if text, _ := os.ReadFile("mine"); string(text) != "kept" || len(files) != 1 {
		t.Errorf("left %v, with %q", files, text)
	}
}

func TestTheMonitorPausesAndInspectsARun(t *testing.T) {
	for preset, parts := range map[string][]string{"paging": {"Core[0]", "Kernel", "Controller"}, "ddr4-2400": {"Injector", "Controller"}} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		served, ended := make(chan string), make(chan error)
		cfg := system(t, preset, "trace.workload=zipf:refs=1e12", "tiers.dram.size=1GiB")
		go func() {
			_, err := experiments.Runner{Monitor: func(url string) { served <- url }}.Run(ctx, cfg)
			ended <- err
		}()
		var address string
		select {
		case address = <-served:
		case err := <-ended:
			t.Fatal(err)
		}
		if !strings.HasPrefix(address, "http://127.0.0.1:") {
			t.Fatalf("it listens at %s", address)
		}
		get := func(path string, status int, changes ...func(*http.Request)) string {
			t.Helper()
			request, _ := http.NewRequest(http.MethodGet, address+path, nil)
			for _, change := range changes {
				change(request)
			}
			response, err := http.DefaultClient.Do(request)
			if err != nil {
				t.Fatal(err)
			}
			defer response.Body.Close()
			body, _ := io.ReadAll(response.Body)
			if response.StatusCode != status {
				t.Fatalf("%s: %s: %s", path, response.Status, body)
			}
			return string(body)
		}

		if page := get("/", http.StatusOK); !strings.Contains(page, "AkitaRTM") {
			t.Errorf("the page is %q", page)
		}
		if state := get("/api/pause", http.StatusOK); !strings.Contains(state, `"paused":true`) {
			t.Errorf("the state is %s", state)
		}
		paused := get("/api/now", http.StatusOK)
		if got, want := get("/api/list_components", http.StatusOK), `["`+strings.Join(parts, `","`)+`"]`; got != want {
			t.Errorf("the components are %s, want %s", got, want)
		}
		for _, part := range parts {
			get("/api/component/"+part, http.StatusOK)
			for _, field := range []string{"Spec", "State"} {
				if text := get("/api/field/"+url.PathEscape(`{"comp_name":"`+part+`","field_name":"`+field+`"}`), http.StatusOK); !json.Valid([]byte(text)) {
					t.Errorf("%s.%s is %s", part, field, text)
				}
			}
		}
		if text := get("/api/field/"+url.PathEscape(`{"comp_name":"`+parts[0]+`","field_name":"State.Touches"}`), http.StatusOK); !json.Valid([]byte(text)) {
			t.Errorf("the references are %s", text)
		}
		for _, path := range []string{
			"mode", "engine/state", "progress", "hangdetector/buffers", "execution/info", "resource", "heap", "trace/is_tracing", "trace/storage",
		} {
			if text := get("/api/"+path, http.StatusOK); !json.Valid([]byte(text)) {
				t.Errorf("%s is %s", path, text)
			}
		}
		get("/api/run", http.StatusNotImplemented)
		get("/api/continue", http.StatusForbidden, func(r *http.Request) { r.Host = "other.invalid:80" })
		get("/api/continue", http.StatusForbidden, func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "cross-site") })
		if now := get("/api/now", http.StatusOK); now != paused {
			t.Errorf("paused at %s, yet it is %s", paused, now)
		}
		for get("/api/now", http.StatusOK) == paused {
			get("/api/continue", http.StatusOK)
		}

		// An interrupt ends even a paused run.
		get("/api/pause", http.StatusOK)
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			t.Errorf("the run ended with %v", err)
		}
	}
}
