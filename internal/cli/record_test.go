package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

func needValgrind(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("valgrind"); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip("needs Valgrind")
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Chdir(t.TempDir())
}

// recordShell records a script into out.hmt.
func recordShell(t *testing.T, stdin, flags, script string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	args := append(strings.Fields("record --out out.hmt "+flags+" -- sh -c"), script)
	status = Run(t.Context(), args, strings.NewReader(stdin), &out, &errs)
	return status, out.String(), errs.String()
}

func TestRecordKeepsTheProgramAndItsChildrenApart(t *testing.T) {
	needValgrind(t)
	const script = `read n; echo " L 10,$n"; echo oops >&2; exec 3>/dev/null; (echo junk >&3; while [ $n -gt 0 ]; do n=$((n-1)); done)`
	var references []uint64
	for _, turns := range []string{"001", "300"} {
		status, stdout, stderr := recordShell(t, turns+"\n", "", script)
		if status != statusDone || stdout != " L 10,"+turns+"\n" || !strings.HasPrefix(stderr, "oops\nhmsim: wrote ") {
			t.Fatalf("status %d, output %q, error %q", status, stdout, stderr)
		}
		references = append(references, describe(t, "", "out.hmt").References)
	}
	// Each turn of the child's loop would add thousands.
	if references[0] < 50000 || references[1] > references[0]+5000 {
		t.Errorf("got %v references", references)
	}
}

func TestRecordStopsAnEndlessProgramAtTheLimit(t *testing.T) {
	needValgrind(t)
	_, _, stderr := recordShell(t, "", "--skip 1000 --limit 2e4", "while :; do :; done")
	wantPhrases(t, stderr, "stopped sh at the limit; wrote 20,000 references")
	whole := describe(t, "", "out.hmt")
	status, _, stderr := recordShell(t, "", "--skip 1000 --limit 2e4 --filter", "while :; do :; done")
	if got := describe(t, "", "out.hmt"); status != statusDone || whole.References != 20000 || got.References > 2000 ||
		got.Level != "filtered" || got.Instructions != whole.Instructions {
		t.Errorf("%s: got %+v from %+v", stderr, got, whole)
	}
}

func TestRecordSaysHowAProgramFailedAndKeepsItsTrace(t *testing.T) {
	if testing.Short() {
		t.Skip("runs Valgrind three times")
	}
	for script, want := range map[string]string{
		"exit 3": "sh exited with status 3; wrote", "kill $$": "ended by a signal (terminated)", "exec true": "replaced itself",
	} {
		needValgrind(t)
		status, _, stderr := recordShell(t, "", "", script)
		if wantPhrases(t, stderr, want); status != statusFailed || describe(t, "", "out.hmt").Fetches == 0 {
			t.Errorf("%s: status %d", script, status)
		}
	}
}

// onWrite is output that presses Ctrl-C.
type onWrite func()

func (f onWrite) Write(p []byte) (int, error) {
	f()
	return len(p), nil
}

func TestRecordLeavesNothingWhenItCannotFinish(t *testing.T) {
	needValgrind(t)
	wantRefusal(t, "", "record --out out.hmt", statusBadInput, "name a program")
	wantRefusal(t, "", "record -- true", statusBadInput, "--out FILE")
	wantRefusal(t, "", "record --out out.hmt -- ./nowhere", statusBadInput, `cannot run "./nowhere": no such file`)
	wantRefusal(t, "", "record --out out.hmt --skip 1e9 -- true", statusBadInput, "leaves nothing")
	if status, _ := interruptRecording(t, "--skip", "1e15"); status != statusFailed {
		t.Errorf("status %d after Ctrl-C", status)
	}
	if left := filesHere(t); len(left) > 0 {
		t.Errorf("%d files were left", len(left))
	}
}

func interruptRecording(t *testing.T, flags ...string) (status int, stderr string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs strings.Builder
	args := slices.Concat([]string{"record", "--out", "out.hmt"}, flags, []string{"sh", "-c", "echo started; while :; do :; done"})
	status = Run(ctx, args, strings.NewReader(""), onWrite(cancel), &errs)
	return status, errs.String()
}

func TestCtrlCEndsTheProgramAndKeepsItsTrace(t *testing.T) {
	needValgrind(t)
	status, stderr := interruptRecording(t, "--filter")
	wantPhrases(t, stderr, "interrupted; wrote ", " instructions, ", " million a second, ")
	if got := describe(t, "", "out.hmt"); status != statusFailed || got.Instructions < 50_000 || len(filesHere(t)) != 1 {
		t.Errorf("status %d, and %+v", status, got)
	}
}

func TestEveryKeyOfTheStallsChangesAFilteredTrace(t *testing.T) {
	t.Chdir(t.TempDir())
	// A chain of loads, and then fetches, wander over a few lines of each of many scattered pages.
	refs, random := make([]trace.Ref, 40_000), rand.New(rand.NewPCG(1, 1))
	pages := random.Perm(1 << 16)[:1200]
	for i := range refs {
		page := pages[random.IntN(1+random.IntN(len(pages)))]
		refs[i] = trace.Ref{Kind: trace.Fetch, Address: units.Address(page<<12 + (page+random.IntN(8))%64<<6), Size: 1, Instructions: 3}
		if i < len(refs)/2 {
			refs[i].Kind, refs[i].DependsOn = trace.Load, 1
		}
	}
	var whole bytes.Buffer
	w, err := trace.NewWriter(&whole, trace.Info{Level: trace.Processor, Dependent: true}, trace.Options{})
	if err != nil || errors.Join(w.Write(refs), w.Close()) != nil {
		t.Fatal("cannot write the trace:", err)
	}
	filtered := func(flags string) string {
		args := strings.Fields("trace convert - out.hmt --filter " + flags)
		if status := Run(t.Context(), args, bytes.NewReader(whole.Bytes()), io.Discard, t.Output()); status != statusDone {
			t.Fatalf("%s: status %d", flags, status)
		}
		return readFile(t, "out.hmt")
	}
	others := map[string]string{
		"tlb.enabled": "false", "tlb.second.entries": "48", "tlb.second.ways": "3", "tlb.data.entries": "8", "tlb.instruction.entries": "8",
	}
	plain := filtered("")
	for _, key := range stallKeys {
		if filtered("--set "+key+"="+cmp.Or(others[key], "2")) == plain {
			t.Errorf("%s changes nothing", key)
		}
	}
	wantRefusal(t, "I 400000,4\n L 1000,8\n", "trace convert - out.hmt --filter --set core.width=2", statusBadInput, "--set core.width=2 has no effect", "dependent loads")
}

func TestRecordSaysHowToInstallValgrind(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PATH", t.TempDir())
	wantRefusal(t, "", "record --out out.hmt -- true", statusFailed, "needs Valgrind", "apt install valgrind")
}

// A hang-up may end the program before hmsim hears of it.
func TestALateInterruptDoesNotHideWhatWasSaved(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	const want = "sh was ended by a signal (hangup); wrote a.hmt"
	if status, got := explain(ctx, savedFailure{errors.New(want)}); status != statusFailed || got != want {
		t.Errorf("status %d and %q, want %q", status, got, want)
	}
}
