//go:build unix

package record

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// firstDescriptor lies above those that programs and shell scripts use by number.
const firstDescriptor = 128

// inheritedPipe returns a pipe whose writing end the next program inherits under the same number.
// exec.Cmd.ExtraFiles would close the lower ones, such as those of a shell's <(...).
func inheritedPipe() (reading, inherited *os.File, err error) {
	reading, writing, err := os.Pipe()
	if err != nil {
		return nil, nil, fmt.Errorf("making a pipe for Valgrind: %w", err)
	}
	defer writing.Close()
	descriptor, err := unix.FcntlInt(writing.Fd(), unix.F_DUPFD, firstDescriptor)
	if err != nil {
		reading.Close()
		return nil, nil, fmt.Errorf("making a pipe for Valgrind: %w", err)
	}
	return reading, os.NewFile(uintptr(descriptor), "pipe"), nil
}

// readWaiting reads what is in a pipe already, and takes an empty one for its end.
func readWaiting(pipe *os.File, p []byte) (n int, err error) {
	raw, err := pipe.SyscallConn()
	if err != nil {
		return 0, err
	}
	if err := raw.Control(func(descriptor uintptr) { n, err = unix.Read(int(descriptor), p) }); err != nil {
		return 0, err
	}
	if n == 0 || errors.Is(err, unix.EAGAIN) {
		return 0, io.EOF
	}
	return max(n, 0), err
}
