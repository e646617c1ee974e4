//go:build linux

package sweep_test

import (
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

const longPlanRuns = 12

// withModel does a sweep, one of whose runs fails, undisturbed into "model".
func withModel(t *testing.T) {
	inScratchDir(t, "preset = 'paging'\ntraces = ['bad', 'belady']\nvary.trace.limit = "+strings.Replace(upTo(longPlanRuns/2), "[1", "[0", 1))
	expect(t, 1, "sweep plan.toml --out model")
}

func finishedRuns() int {
	runs, _ := os.ReadDir("out/runs")
	return len(runs)
}

// intact checks that each result so far is right.
func intact(t *testing.T) {
	t.Helper()
	if finishedRuns() == 0 {
		return
	}
	want := contents(t, "model/runs")
	for name, text := range contents(t, "out/runs") {
		if text != want[name] {
			t.Errorf("%s is corrupt", name)
		}
	}
}

func TestSignalsLoseNothing(t *testing.T) {
	withModel(t)
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		for _, after := range []int{0, 1, 6} {
			must(t, os.RemoveAll("out"))
			cmd, _ := start(t, "sweep plan.toml --out out")
			await(t, "runs", func() bool { _, err := os.Stat("out"); return err == nil && finishedRuns() >= after })
			must(t, cmd.Process.Signal(signal))
			_ = cmd.Wait()
			if intact(t); finishedRuns() < after {
				t.Errorf("%v lost runs", signal)
			}
			if signal == syscall.SIGKILL {
				write(t, "out/.hmsim-work/half-written", "{")
			}
			expect(t, 1, "sweep plan.toml --out out")
			sameFiles(t, "out", "model")
		}
	}
}

// A limit on the size of files fails a write part of the way through, as a full disk does.
func TestFullDiskLosesNothing(t *testing.T) {
	inScratchDir(t, beladyPlan)
	expect(t, 0, "sweep plan.toml --out model")
	write(t, "fewer.toml", strings.Replace(beladyPlan, `, "lru"`, "", 1))
	expect(t, 0, "sweep fewer.toml --out out")
	for blocks, file := range map[string]string{"0": "out/sweep.json", "4": "out/runs/"} {
		cmd, out := start(t, "sweep plan.toml --out out", "sh", "-c", `ulimit -f "$0" && exec "$@"`, blocks)
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(out.String(), "cannot write "+file) {
			t.Errorf("%v: %s", cmd.ProcessState, out)
		}
		intact(t)
		load(t)
	}
	expect(t, 0, "sweep plan.toml --out out", "2 finished now, 2 earlier")
	sameFiles(t, "out", "model")
}

func TestTwoSweepsTakeTurns(t *testing.T) {
	withModel(t)
	write(t, "out/.lock", "")
	lock, err := os.Open("out/.lock")
	must(t, err)
	must(t, syscall.Flock(int(lock.Fd()), syscall.LOCK_EX))
	first, a := start(t, "sweep plan.toml --out out")
	second, b := start(t, "sweep plan.toml --out out")
	if time.Sleep(500 * time.Millisecond); finishedRuns() > 0 {
		t.Error("a sweep ignored the lock")
	}
	lock.Close()
	_, _ = first.Wait(), second.Wait()
	if both := a.String() + b.String(); !strings.Contains(both, "11 finished now, 0 earlier") || !strings.Contains(both, " 0 finished now, 11 earlier") {
		t.Error(both)
	}
	sameFiles(t, "out", "model")
}
