package record

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"
)

// A process is a program that runs under Valgrind.
type process struct {
	log    *log
	name   string
	cmd    *exec.Cmd
	exited chan struct{}
	// interrupted is set, by the time that exited closes, if the context ended first.
	interrupted bool
}

// start runs the program under a tool, until it ends, ctx is done, or it is closed. Its end also ends the tool's own pipes.
func (s *session) start(ctx context.Context, toolOptions, environment []string, toolPipes ...*os.File) (*process, error) {
	pipe, inherited, err := inheritedPipe()
	if err != nil {
		return nil, err
	}
	defer inherited.Close()
	cmd := exec.Command(s.valgrind, slices.Concat(toolOptions, []string{
		fmt.Sprint("--log-fd=", inherited.Fd()),
		// Valgrind would else optimise away a load whose result is never used.
		"--px-default=allregs-at-each-insn",
		// The user's .valgrindrc is meant for other tools, and may send the log elsewhere.
		"--command-line-only=yes",
		// A forked child would write its log among that of its parent.
		"--child-silent-after-fork=yes",
		// A killed Valgrind would leave the debugger's pipes behind.
		"--vgdb=no", "--",
	}, s.program.Args)...)
	cmd.Env = append(cmd.Environ(), environment...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = s.program.Stdin, s.program.Stdout, s.program.Stderr, time.Second
	if err := cmd.Start(); err != nil {
		pipe.Close()
		return nil, fmt.Errorf("starting Valgrind: %w", err)
	}
	p := &process{log: newLog(pipe), name: s.program.Args[0], cmd: cmd, exited: make(chan struct{})}
	spare := context.AfterFunc(ctx, p.interrupt)
	go func() {
		// ProcessState tells how it ended.
		_ = cmd.Wait()
		p.interrupted = !spare()
		// Children that outlive the program may hold a pipe open, so its end may never come.
		for _, open := range append(toolPipes, pipe) {
			_ = open.SetReadDeadline(time.Now())
		}
		close(p.exited)
	}()
	return p, nil
}

// interrupt ends the program, gently at first, so that Valgrind can write what it still holds.
// Ctrl-C at a terminal has reached the program already.
func (p *process) interrupt() {
	for _, step := range []struct {
		after time.Duration
		send  os.Signal
	}{{200 * time.Millisecond, os.Interrupt}, {time.Second, os.Kill}} {
		select {
		case <-p.exited:
			return
		case <-time.After(step.after):
			_ = p.cmd.Process.Signal(step.send)
		}
	}
}

// wait is for a log that has ended. It says why, unless the program ran to its end and succeeded.
// The tool knows whether the program began, and whether it saw it finish.
func (p *process) wait(began, finished bool) error {
	<-p.exited
	state := p.cmd.ProcessState
	if state == nil {
		return fmt.Errorf("could not learn how %s ended", p.name)
	}
	status, _ := state.Sys().(syscall.WaitStatus)
	switch {
	case p.interrupted || (status.Signaled() && status.Signal() == os.Interrupt):
		return errInterrupted
	case !began:
		return fmt.Errorf("%s did not start under Valgrind: %s", p.name, cmp.Or(p.log.complaint, state.String()))
	case status.Signaled():
		return fmt.Errorf("%s was ended by a signal (%s)%s", p.name, status.Signal(), p.aside())
	case !finished && p.log.complaint == "":
		return fmt.Errorf("%s replaced itself with another program, which was not traced; record that one", p.name)
	case !state.Success():
		return fmt.Errorf("%s exited with status %d%s", p.name, state.ExitCode(), p.aside())
	}
	return nil
}

func (p *process) aside() string {
	if p.log.complaint == "" {
		return ""
	}
	return fmt.Sprintf(", and Valgrind said %q", p.log.complaint)
}

// close kills the program if it still runs.
func (p *process) close() {
	_ = p.cmd.Process.Kill()
	<-p.exited
	p.log.pipe.Close()
}
