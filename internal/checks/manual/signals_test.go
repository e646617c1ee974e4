//go:build linux

package manual

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A terminal signals the whole group, and kill only hmsim. The shell that is recorded may ignore the signal.
func TestASignalEndsARecordingAndLeavesOnlyItsTrace(t *testing.T) {
	if _, err := exec.LookPath("valgrind"); testing.Short() || (err != nil && os.Getenv("CI") != "true") {
		t.Skip("builds hmsim, and needs Valgrind")
	}
	for name, c := range map[string]struct {
		signal  syscall.Signal
		toGroup bool
		trap    string
	}{
		"Ctrl-C": {syscall.SIGINT, true, ""}, "Ctrl-C ignored": {syscall.SIGINT, true, `trap "" INT;`},
		"hang-up": {syscall.SIGHUP, true, ""}, "kill": {syscall.SIGTERM, false, ""},
	} {
		t.Run(name, func(t *testing.T) {
			dir, stderr := workDir(t), &strings.Builder{}
			shell(t, dir, "hmsim --version")
			cmd := exec.CommandContext(t.Context(), filepath.Join(binDir, "hmsim"), "record", "--out", "a.hmt", "--", "sh", "-c", c.trap+"echo started; while :; do :; done")
			cmd.Dir, cmd.Stderr, cmd.SysProcAttr = dir, stderr, &syscall.SysProcAttr{Setpgid: true}
			stdout, err := cmd.StdoutPipe()
			must(t, err)
			must(t, cmd.Start())
			_, err = bufio.NewReader(stdout).ReadString('\n')
			must(t, err)
			target := cmd.Process.Pid
			if c.toGroup {
				target = -target
			}
			// A hang-up comes from the terminal, and again from the shell.
			for range 2 {
				must(t, syscall.Kill(target, c.signal))
			}
			if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "; wrote ") || strings.Contains(stderr.String(), "1 instruction,") {
				t.Errorf("%v: %s", cmd.ProcessState, stderr)
			}
			if left := shell(t, dir, "hmsim trace info a.hmt > /dev/null; ls -A"); left != "a.hmt\n" {
				t.Errorf("the folder has %q", left)
			}
		})
	}
}
