package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// sampleLines is how many records, good or bad, a format is tried on.
const sampleLines = 256

// A trial is how one format fared on the start of a trace.
type trial struct {
	format   *format
	refs     []Ref
	headings [][]byte
	unusual  bool
	good     uint64
	bad      uint64
	// firstBad counts lines from 1, and is the largest number if none was bad.
	firstBad  uint64
	complaint string
}

// A mismatch says why no format was chosen, and on which line of the sample.
type mismatch struct {
	line   uint64
	reason string
}

func try(f *format, sample []byte, options Options) trial {
	p, t := newParser(f, options), trial{format: f, firstBad: math.MaxUint64}
	p.text, p.sampling = sample, true
	for line := uint64(1); p.pos < len(sample) && p.records+t.bad < sampleLines; line++ {
		if err := p.parseLine(); err != nil {
			if t.bad++; t.bad == 1 {
				t.firstBad, t.complaint = line, p.describe(err)
			}
		}
	}
	t.good, t.refs, t.headings, t.unusual = p.records, p.refs, p.headings, p.unusual
	return t
}

// detect returns the format that reads most of the sample. A few bad lines do
// not stop it: they are reported if the run gets that far.
func detect(sample []byte, options Options) (*format, *mismatch) {
	trials := make([]trial, len(formats))
	for i, f := range formats {
		trials[i] = try(f, sample, options)
	}
	better := func(a, b trial) int { return cmp.Or(cmp.Compare(b.good, a.good), cmp.Compare(b.firstBad, a.firstBad)) }
	slices.SortStableFunc(trials, better)
	best := trials[0]
	if best.good == 0 || best.good < best.bad {
		return nil, unrecognized(sample, best)
	}
	var candidates []*format
	for _, t := range trials {
		if better(t, best) == 0 {
			candidates = append(candidates, t.format)
		}
	}
	if len(candidates) > 1 {
		return nil, &mismatch{1, fmt.Sprintf("the format is ambiguous: it could be %s; choose with --format",
			strings.Join(formatNames(candidates), " or "))}
	}
	if best.format.doubt != nil {
		if other := best.format.doubt(best); other != "" {
			return nil, &mismatch{1, fmt.Sprintf("the format is ambiguous: it could be %s, or %s; if it is %[1]s, say --format %[1]s",
				best.format.Name, other)}
		}
	}
	return best.format, nil
}

// foreignFormats are told by their first record, with one space between its fields.
var foreignFormats = []struct {
	name  string
	shape *regexp.Regexp
}{
	{"a Pin trace", regexp.MustCompile(`^(0x)?[0-9a-f]+: [rw] `)},
	{"an MSR Cambridge trace", regexp.MustCompile(`^\d+ \S+ \d+ (read|write) \d+ \d+ \d+$`)},
	{"a DiskSim trace", regexp.MustCompile(`^[\d.]+ \d+ \d+ \d+ [01]$`)},
	{"a memtrace file", regexp.MustCompile(`^(readi|readd|write) (0x)?[0-9a-f]+ \d+$`)},
	{"a Ramulator 2 trace of bank and row coordinates instead of addresses", regexp.MustCompile(`^[rw]( \d+){2,}$`)},
	{"an unfiltered Ramulator CPU trace", regexp.MustCompile(`^\d+ (0x)?[0-9a-f]+ [rw]$`)},
}

// unrecognized says as much as it can about a sample that no format reads.
func unrecognized(sample []byte, best trial) *mismatch {
	known := "the formats are " + strings.Join(formatNames(formats), ", ")
	c := cursor{text: sample}
	var first *mismatch
	for line := uint64(1); c.pos < len(sample) && line <= sampleLines; line++ {
		if c.beginLine() {
			fields := splitLoosely(c.line())
			record := bytes.ToLower(bytes.Join(fields, []byte(" ")))
			for _, foreign := range foreignFormats {
				if foreign.shape.Match(record) {
					return &mismatch{line, fmt.Sprintf("this looks like %s, which is not supported; %s", foreign.name, known)}
				}
			}
			if len(fields) > 0 && !isWord(fields[0]) {
				first = &mismatch{line, fmt.Sprintf("%s is a record of no supported format; %s", excerpt(c.line()), known)}
				break
			}
		}
		c.endLine()
	}
	if best.good > 0 {
		return &mismatch{best.firstBad, best.complaint}
	}
	return cmp.Or(first, &mismatch{1, "the trace is empty or of no supported format: it holds text but no references; " + known})
}

// headerBegins reports whether the line above the records is a short header
// whose first column has a name that begins in one of these ways.
func (t trial) headerBegins(names ...string) bool {
	const mostColumns = 4
	if len(t.headings) == 0 {
		return false
	}
	columns := splitLoosely(bytes.ToLower(t.headings[len(t.headings)-1]))
	return len(columns) <= mostColumns &&
		slices.ContainsFunc(names, func(name string) bool { return bytes.HasPrefix(columns[0], []byte(name)) })
}

// beyondChance is how many records make a trend that is no accident.
const beyondChance = 32

// trend counts how often a value rises and falls from one reference to the next.
func (t trial) trend(value func(Ref) uint64) (rises, falls int) {
	for i := 1; i < len(t.refs); i++ {
		switch cmp.Compare(value(t.refs[i]), value(t.refs[i-1])) {
		case 1:
			rises++
		case -1:
			falls++
		}
	}
	return rises, falls
}
