package commandlog

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// A Writer writes a log. After a failure it writes nothing more, so that the log
// lacks its last line and Check refuses it.
type Writer struct {
	out      *bufio.Writer
	commands uint64
	err      error
}

// NewWriter begins a log with its header.
func NewWriter(out io.Writer, tiers []Tier) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<16)}
	fmt.Fprintln(w.out, FirstLine)
	for i := range tiers {
		for _, field := range tiers[i].fields() {
			fmt.Fprintf(w.out, "tier %d %s %s\n", i, field.Key, input.Printable(field.String()))
		}
	}
	_, w.err = fmt.Fprintln(w.out, columns)
	return w
}

// Log writes a command.
func (w *Writer) Log(c memory.Command) {
	line := strconv.AppendInt(w.out.AvailableBuffer(), int64(c.Cycle), 10)
	line = appendNumbers(line, uint64(c.Tier), uint64(c.Channel))
	line = append(append(line, ' '), c.Kind.String()...)
	place := [...]uint64{uint64(c.Rank), uint64(c.Group), uint64(c.Bank), c.Row, uint64(c.Column)}
	line = appendNumbers(line, place[:placeColumns(c.Kind)]...)
	_, w.err = w.out.Write(append(line, '\n'))
	w.commands++
}

func appendNumbers(line []byte, numbers ...uint64) []byte {
	for _, number := range numbers {
		line = strconv.AppendUint(append(line, ' '), number, 10)
	}
	return line
}

// placeColumns returns how many of rank, group, bank, row and column a command has.
func placeColumns(kind parts.CommandKind) int {
	switch kind {
	case parts.Refresh, parts.PowerDown, parts.PowerUp:
		return 1
	case parts.Pause, parts.Resume:
		return 3
	}
	return 5
}

// Err returns the first failure to write.
func (w *Writer) Err() error {
	if w.err != nil {
		return fmt.Errorf("writing the command log: %w", w.err)
	}
	return nil
}

// Finish marks the log as whole, up to the time at which the run ended.
func (w *Writer) Finish(end units.Time) error {
	fmt.Fprintf(w.out, "end %d commands %d ps\n", w.commands, uint64(end))
	return w.Flush()
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.err = w.out.Flush()
	return w.Err()
}
