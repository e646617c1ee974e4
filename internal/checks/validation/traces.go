package validation

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// These describe the traces on which the reference results were measured. The
// results carry each trace's hash, so a mistake here cannot go unseen.
const (
	capacity = 4 * uint64(units.GiB)
	line     = uint64(units.LineSize)
	// On both devices these strides reach another bank, and the next row of the same bank.
	bankStride = 64 * uint64(units.KiB)
	rowStride  = 256 * uint64(units.KiB)

	isolatedGap  = 250
	loadRequests = 100_000
	specRequests = 200_000
	// The core behind the SPEC traces issues 4 instructions a cycle at 3.2 GHz, and never stalls.
	instructionsPerMicrosecond = 4 * 3200
)

// traceText is a trace in DRAMsim3's format.
type traceText []byte

func (t *traceText) add(address uint64, write bool, cycle uint64) {
	const digits = "0123456789ABCDEF"
	text := append(*t, "0x"...)
	address = address % capacity &^ (line - 1)
	for shift := 28; shift >= 0; shift -= 4 {
		text = append(text, digits[address>>shift&15])
	}
	if write {
		text = append(text, " WRITE "...)
	} else {
		text = append(text, " READ "...)
	}
	*t = append(strconv.AppendUint(text, cycle, 10), '\n')
}

// splitMix is the SplitMix64 generator of Steele, Lea and Flood (2014).
type splitMix uint64

func (s *splitMix) next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// makeTrace returns the trace of a name such as random_light or spec_403.gcc.
func (p peer) makeTrace(shared, name string) (traceText, error) {
	switch pattern, variant, _ := strings.Cut(name, "_"); pattern {
	case "isolated":
		return isolatedTrace(variant), nil
	case "spec":
		return specTrace(filepath.Join(shared, "traces", "spec", variant+".gz"), p.clock)
	default:
		// The load is a share of the rate at which the peer saturates.
		meanGap := map[string]uint64{"light": 10, "medium": 2}[variant] * p.saturatedGap[pattern]
		return loadTrace(pattern, meanGap), nil
	}
}

func isolatedTrace(variant string) traceText {
	stride, reads := line, uint64(16)
	switch variant {
	case "closed":
		stride, reads = bankStride, 4
	case "conflict":
		stride = rowStride
	}
	var text traceText
	for i := range reads {
		text.add(i*stride, false, (i+1)*isolatedGap)
	}
	return text
}

// loadTrace has gaps that are uniform up to twice their mean, in hundredths of a cycle.
func loadTrace(pattern string, meanGap uint64) traceText {
	stride := map[string]uint64{"stream": line, "conflict": rowStride}[pattern]
	writesInThree := map[string]uint64{"mixed": 1, "write": 3}[pattern]
	accesses, gaps := splitMix(1), splitMix(2)
	var text traceText
	var hundredths uint64
	for i := range uint64(loadRequests) {
		address, write := i*stride, false
		if stride == 0 {
			address = accesses.next() * line
			write = accesses.next()%3 < writesInThree
		}
		text.add(address, write, hundredths/100)
		hundredths += gaps.next() % (2*meanGap + 1)
	}
	return text
}

// specTrace stamps each miss of a Ramulator CPU trace with the cycle of its instruction.
func specTrace(path string, clock units.Frequency) (traceText, error) {
	reader, err := trace.File(path).Open(trace.Options{Format: "ramulator-cpu"})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var text traceText
	var instructions uint64
	batch := make([]trace.Ref, 1024)
	for left := specRequests; left > 0; {
		n, err := reader.Read(batch[:min(left, len(batch))])
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("converting a SPEC trace: %w", err)
		}
		for _, ref := range batch[:n] {
			instructions += ref.Instructions
			text.add(uint64(ref.Address), ref.Kind.Writes(), instructions*uint64(clock/units.MHz)/instructionsPerMicrosecond)
		}
		left -= n
	}
	return text, nil
}
