package commandlog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/memory"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// numberBits leaves room to add timings to a cycle.
const numberBits = 62

var kindsByName = func() map[string]parts.CommandKind {
	kinds := map[string]parts.CommandKind{}
	for kind := parts.Activate; kind <= parts.Resume; kind++ {
		kinds[kind.String()] = kind
	}
	return kinds
}()

// Check reads a log and reports its violations. A log that is malformed or cut
// short is an error, which comes with the report on the lines before it.
func Check(log io.Reader, name string) (Report, error) {
	r := reader{lines: bufio.NewScanner(log)}
	err := r.readAll()
	switch failure := r.lines.Err(); {
	case errors.Is(failure, bufio.ErrTooLong):
		return r.report, input.Errorf("%s:%d: the line is too long for a command log", name, r.line+1)
	case failure != nil:
		return r.report, input.Errorf("%s: %w", name, failure)
	case err != nil:
		return r.report, input.Errorf("%s:%d: %w", name, max(r.line, 1), err)
	}
	return r.report, nil
}

type reader struct {
	lines  *bufio.Scanner
	line   uint64
	tiers  []Tier
	report Report
}

var errCutShort = errors.New(`the log is cut short: it has no "end" line`)

func (r *reader) next() bool {
	if !r.lines.Scan() {
		return false
	}
	r.line++
	return true
}

func (r *reader) readAll() error {
	if err := r.readHeader(); err != nil {
		return err
	}
	check := newChecker(r.tiers, &r.report)
	for r.next() {
		check.line = r.line
		if bytes.HasPrefix(r.lines.Bytes(), []byte("end")) {
			return r.readEnd(check)
		}
		command, err := r.parseCommand(r.lines.Bytes())
		if err != nil {
			if !r.lines.Scan() {
				return errCutShort
			}
			return err
		}
		check.command(command)
	}
	return errCutShort
}

func (r *reader) readHeader() error {
	if !r.next() || r.lines.Text() != FirstLine {
		return fmt.Errorf("not a command log: it does not begin with %q", FirstLine)
	}
	var header headerReader
	for r.next() {
		if r.lines.Text() == columns {
			r.tiers = header.tiers
			return header.finish()
		}
		if err := header.add(r.lines.Text()); err != nil {
			return err
		}
	}
	return errCutShort
}

func (r *reader) readEnd(check *checker) error {
	var commands, end uint64
	if _, err := fmt.Sscanf(r.lines.Text(), "end %d commands %d ps\n", &commands, &end); err != nil || units.Time(end) > units.EndOfTime {
		return fmt.Errorf("expected %q", "end COUNT commands TIME ps")
	}
	if commands != r.report.Commands {
		return fmt.Errorf("the log has %d commands, but its last line counts %d", r.report.Commands, commands)
	}
	check.finish(units.Time(end))
	if r.next() {
		return errors.New(`text follows the "end" line`)
	}
	return nil
}

func (r *reader) parseCommand(line []byte) (memory.Command, error) {
	const kindColumn = 3
	var numbers [9]uint64
	var kind parts.CommandKind
	count := 0
	for word := range bytes.FieldsSeq(line) {
		ok := false
		switch {
		case count == kindColumn:
			if kind, ok = kindsByName[string(word)]; !ok {
				return memory.Command{}, fmt.Errorf("%q is not a command", word)
			}
		case count < len(numbers):
			var err error
			if numbers[count], err = strconv.ParseUint(string(word), 10, numberBits); err != nil {
				return memory.Command{}, fmt.Errorf("%q is not a number from 0 to 2^%d", word, numberBits)
			}
		}
		count++
	}
	if want := kindColumn + 1 + placeColumns(kind); count != want {
		return memory.Command{}, fmt.Errorf("expected %d columns, found %d", want, count)
	}
	if numbers[1] >= uint64(len(r.tiers)) || !r.tiers[numbers[1]].Kind.Banked() {
		return memory.Command{}, fmt.Errorf("the header has no banked tier %d", numbers[1])
	}
	tier := &r.tiers[numbers[1]]
	for _, limit := range [...]struct {
		what  string
		value uint64
		count int
	}{
		{"channel", numbers[2], tier.Channels},
		{"rank", numbers[4], tier.Ranks},
		{"group", numbers[5], tier.BankGroups},
		{"bank", numbers[6], tier.BanksPerGroup},
		{"column", numbers[8], int(tier.RowSize / units.LineSize)},
	} {
		if limit.value >= uint64(limit.count) {
			return memory.Command{}, fmt.Errorf("%s %d is out of range (0 to %d)", limit.what, limit.value, limit.count-1)
		}
	}
	return memory.Command{
		Cycle: units.Cycles(numbers[0]), Tier: int(numbers[1]), Channel: int(numbers[2]), Kind: kind,
		Rank: int(numbers[4]), Group: int(numbers[5]), Bank: int(numbers[6]), Row: numbers[7], Column: int(numbers[8]),
	}, nil
}
