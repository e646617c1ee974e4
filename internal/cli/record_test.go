package cli

import (
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func needValgrind(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("valgrind"); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip("needs Valgrind")
	}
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
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	args := []string{"record", "--out", "out.hmt", "sh", "-c", "echo started; while :; do :; done"}
	if status := Run(ctx, args, strings.NewReader(""), onWrite(cancel), io.Discard); status != statusFailed || ctx.Err() == nil {
		t.Errorf("status %d after Ctrl-C", status)
	}
	if left := filesHere(t); len(left) > 0 {
		t.Errorf("%d files were left", len(left))
	}
}

func TestRecordSaysHowToInstallValgrind(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PATH", t.TempDir())
	wantRefusal(t, "", "record --out out.hmt -- true", statusFailed, "needs Valgrind", "apt install valgrind")
}
