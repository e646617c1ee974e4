// Package record runs a program under Valgrind's lackey tool.
package record

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"

	"github.com/hmsim/hmsim/internal/base/input"
)

// A Program is a command line with its own input and output.
type Program struct {
	Args           []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A Recording is a running program. Reading it gives its trace in the format lackey.
type Recording struct {
	*log
	name   string
	cmd    *exec.Cmd
	exited chan struct{}
}

// ErrInterrupted says that Ctrl-C ended the program.
var ErrInterrupted = errors.New("interrupted")

// Start runs a program until it ends, ctx is done, or the recording is closed.
func Start(ctx context.Context, p Program) (*Recording, error) {
	valgrind, err := exec.LookPath("valgrind")
	if err != nil {
		return nil, errors.New("recording needs Valgrind, which is not on the PATH; install it with " +
			`"sudo apt install valgrind" on Debian or Ubuntu, or "sudo dnf install valgrind" on Fedora`)
	}
	if err := find(p.Args[0]); err != nil {
		return nil, err
	}
	pipe, inherited, err := logPipe()
	if err != nil {
		return nil, fmt.Errorf("making a pipe for Valgrind: %w", err)
	}
	defer inherited.Close()
	cmd := exec.CommandContext(ctx, valgrind, append([]string{
		"--tool=lackey", "--trace-mem=yes", "--log-fd=" + strconv.Itoa(int(inherited.Fd())),
		// The user's .valgrindrc is meant for other tools, and may send the log elsewhere.
		"--command-line-only=yes",
		// A forked child would write its references among those of its parent.
		"--child-silent-after-fork=yes",
		// A killed Valgrind would leave the debugger's pipes behind.
		"--vgdb=no", "--",
	}, p.Args...)...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p.Stdin, p.Stdout, p.Stderr, time.Second
	if err := cmd.Start(); err != nil {
		pipe.Close()
		return nil, fmt.Errorf("starting Valgrind: %w", err)
	}
	r := &Recording{log: newLog(pipe), name: p.Args[0], cmd: cmd, exited: make(chan struct{})}
	go func() {
		// ProcessState tells how it ended.
		_ = cmd.Wait()
		// Children that outlive the program hold the pipe open, so its end may never come.
		_ = pipe.SetReadDeadline(time.Now())
		close(r.exited)
	}()
	return r, nil
}

func find(program string) error {
	_, err := exec.LookPath(program)
	if err == nil || errors.Is(err, exec.ErrDot) {
		return nil
	}
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	} else if looking, ok := errors.AsType[*exec.Error](err); ok {
		err = looking.Err
	}
	return input.Errorf("cannot run %q: %w", program, err)
}

// Ended reports whether the trace has been read to its end.
func (r *Recording) Ended() bool { return r.ended }

// Wait is for a trace that has ended. It says why, unless the program ran to its end and succeeded.
func (r *Recording) Wait() error {
	<-r.exited
	state := r.cmd.ProcessState
	if state == nil {
		return fmt.Errorf("could not learn how %s ended", r.name)
	}
	status, _ := state.Sys().(syscall.WaitStatus)
	switch {
	case status.Signaled() && status.Signal() == os.Interrupt:
		return ErrInterrupted
	case !r.traced:
		return fmt.Errorf("%s did not start under Valgrind: %s", r.name, cmp.Or(r.complaint, state.String()))
	case status.Signaled():
		return fmt.Errorf("%s was ended by a signal (%s)%s", r.name, status.Signal(), r.aside())
	case !r.summarised && r.complaint == "":
		return fmt.Errorf("%s replaced itself with another program, which was not traced; record that one", r.name)
	case !state.Success():
		return fmt.Errorf("%s exited with status %d%s", r.name, state.ExitCode(), r.aside())
	}
	return nil
}

func (r *Recording) aside() string {
	if r.complaint == "" {
		return ""
	}
	return fmt.Sprintf(", and Valgrind said %q", r.complaint)
}

// Close kills the program if it still runs.
func (r *Recording) Close() error {
	_ = r.cmd.Process.Kill()
	<-r.exited
	return r.pipe.Close()
}
