package trace

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"testing"
)

// endless repeats a text for ever.
type endless struct {
	text string
	pos  int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.pos:])
	e.pos = (e.pos + n) % len(e.text)
	return n, nil
}

// randomLines yields lines of a format that stand for one reference each.
func randomLines(format string) io.Reader {
	var lines strings.Builder
	r := newRandom(1)
	for i := range 1 << 16 {
		n, write := r.below(1<<32), r.below(4)/3
		switch format {
		case "address":
			fmt.Fprintf(&lines, "%08x %c\n", n, "RW"[write])
		case "arc":
			fmt.Fprintf(&lines, "%d 1 0 %d\n", n>>12, i)
		case "dramsim3":
			fmt.Fprintf(&lines, "0x%08X %s %d\n", n, []string{"READ", "WRITE"}[write], i*20)
		case "lackey":
			fmt.Fprintf(&lines, "%s %08x,%d\n", []string{"I ", " L"}[write], n, 1+n%8)
		case "nvmain":
			fmt.Fprintf(&lines, "%d %c 0x%x %0128x 0\n", i*20, "RW"[write], n%64<<6, n)
		case "pages":
			fmt.Fprintf(&lines, "%d\n", n>>12)
		case "ramulator-cpu":
			fmt.Fprintf(&lines, "%d %d\n", n%50, n<<6)
		case "spc":
			fmt.Fprintf(&lines, "%d,%d,512,%c,%.6f\n", n%20, n>>12, "rw"[write], float64(i)/100)
		}
	}
	return &endless{text: lines.String()}
}

func endlessReaders(tb testing.TB, visit func(name string, r Reader)) {
	open := func(name string, source Source) {
		reader, err := source.Open(Options{})
		if err != nil {
			tb.Fatal(err)
		}
		defer reader.Close()
		visit(name, reader)
	}
	for _, f := range Formats() {
		open(f.Name, Stream(f.Name, randomLines(f.Name)))
	}
	for _, w := range Workloads() {
		open(w.Name, mustWorkload(tb, withLength(w.Name, "1e12")))
	}
}

func consume(tb testing.TB, r Reader, batch []Ref, refs int) {
	for refs > 0 {
		n, err := r.Read(batch[:min(refs, len(batch))])
		if err != nil {
			tb.Fatal(err)
		}
		refs -= n
	}
}

func TestReadingAllocatesNothing(t *testing.T) {
	batch := make([]Ref, 1024)
	endlessReaders(t, func(name string, r Reader) {
		if n := testing.AllocsPerRun(5, func() { consume(t, r, batch, 20_000) }); n != 0 {
			t.Errorf("%s allocates %g times in 20,000 references", name, n)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	batch := make([]Ref, 1024)
	endlessReaders(b, func(name string, r Reader) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			consume(b, r, batch, b.N)
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds()/1e6, "Mrefs/s")
		})
	})
}

// BenchmarkSscanf is the obvious way to read the address format, for comparison.
func BenchmarkSscanf(b *testing.B) {
	lines := bufio.NewScanner(randomLines("address"))
	for b.Loop() {
		var address uint64
		var operation rune
		lines.Scan()
		if _, err := fmt.Sscanf(lines.Text(), "%x %c", &address, &operation); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds()/1e6, "Mrefs/s")
}
