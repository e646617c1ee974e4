package trace

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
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
func randomLines(format string) *endless {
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
		case "csv":
			fmt.Fprintf(&lines, "1,%d,%s,512,%d\n", i*20, []string{"28", "2a"}[write], n>>6)
		case "disksim":
			fmt.Fprintf(&lines, "%d %d %d 1 %d\n", i*20000, n%20, n>>12, 1-write)
		case "memtrace":
			fmt.Fprintf(&lines, "%s\t0x%08x\t%d\n", []string{"readd", "write"}[write], n, 1+n%8)
		case "msr":
			fmt.Fprintf(&lines, "%d,web,%d,%s,%d,512,%d\n", 128166372000000000+int64(i)*200, n%3, []string{"Read", "Write"}[write], n<<9, n%5000)
		case "pin":
			fmt.Fprintf(&lines, "0x7f85%08x: %c 0x7fff%08x\n", i*4, "RW"[write], n)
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

func randomTrace(format string) Source {
	header := map[string]string{"csv": "version,time_us,op,size,lbn\n"}[format]
	return Stream(format, io.MultiReader(strings.NewReader(header), randomLines(format)))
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
	for _, f := range formats {
		open(f.Name, randomTrace(f.Name))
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

// BenchmarkFile reads whole files, with detection and unpacking. Those of pages
// hold runs of consecutive ones, as the ARC traces do.
func BenchmarkFile(b *testing.B) {
	var arc, pages, oracle strings.Builder
	r := newRandom(1)
	for i := range 1 << 15 {
		first, count := r.below(1<<23), 1+r.below(44)
		fmt.Fprintf(&arc, "%d %d 0 %d\n", first, count, i)
		for page := first; page < first+count; page++ {
			fmt.Fprintln(&pages, page)
			oracle.WriteString(oracleBytes(0, page, -1))
		}
	}
	run := func(name, content string) {
		b.Run(name, func(b *testing.B) {
			refs := 0
			for b.Loop() {
				refs += countRefs(b, text(content))
			}
			b.ReportMetric(float64(refs)/b.Elapsed().Seconds()/1e6, "Mrefs/s")
		})
	}
	run("arc", arc.String())
	run("pages", pages.String())
	run("oracle-general", oracle.String())
	run("hmt", converted(b, text(arc.String()), Options{}))
	for _, format := range []string{"dramsim3", "ramulator-cpu"} {
		lines := strings.Repeat(randomLines(format).text, 4)
		run(format, lines)
		run(format+".gz", gzipped(lines))
	}
}

func countRefs(b *testing.B, source Source) (refs int) {
	reader, err := source.Open(Options{})
	if err != nil {
		b.Fatal(err)
	}
	defer reader.Close()
	for batch, n := make([]Ref, 1024), 0; err == nil; refs += n {
		n, err = reader.Read(batch)
	}
	if !isEnd(err) {
		b.Fatal(err)
	}
	return refs
}

// BenchmarkAgainstSscanf reads each format in turns with the obvious way, so
// that a busy machine slows both alike, and reports the ratio.
func BenchmarkAgainstSscanf(b *testing.B) {
	var (
		n    [5]uint64
		c    rune
		s    string
		time float64
	)
	obvious := map[string]struct {
		layout string
		into   []any
	}{
		"address":       {"%x %c", []any{&n[0], &c}},
		"arc":           {"%d %d %d %d", []any{&n[0], &n[1], &n[2], &n[3]}},
		"csv":           {"%d,%d,%x,%d,%d", []any{&n[0], &n[1], &n[2], &n[3], &n[4]}},
		"disksim":       {"%f %d %d %d %x", []any{&time, &n[0], &n[1], &n[2], &n[3]}},
		"dramsim3":      {"0x%x %s %d", []any{&n[0], &s, &n[1]}},
		"lackey":        {"%s %x,%d", []any{&s, &n[0], &n[1]}},
		"memtrace":      {"%s 0x%x %d", []any{&s, &n[0], &n[1]}},
		"msr":           {"%d %s %d %s %d %d %d", []any{&n[0], &s, &n[1], &s, &n[2], &n[3], &n[4]}},
		"nvmain":        {"%d %c 0x%x %x %d", []any{&n[0], &c, &n[1], &s, &n[2]}},
		"pages":         {"%d", []any{&n[0]}},
		"pin":           {"0x%x: %c 0x%x", []any{&n[0], &c, &n[1]}},
		"ramulator-cpu": {"%d %d", []any{&n[0], &n[1]}},
		"spc":           {"%d,%d,%d,%c,%f", []any{&n[0], &n[1], &n[2], &c, &time}},
	}
	batch := make([]Ref, 1024)
	for _, f := range formats {
		b.Run(f.Name, func(b *testing.B) {
			reader, err := randomTrace(f.Name).Open(Options{})
			if err != nil {
				b.Fatal(err)
			}
			defer reader.Close()
			lines, way := bufio.NewScanner(randomLines(f.Name)), obvious[f.Name]
			scan := func() {
				for range batch {
					lines.Scan()
					line := lines.Text()
					if f.Name == "msr" {
						line = strings.ReplaceAll(line, ",", " ") // %s does not stop at a comma
					}
					if _, err := fmt.Sscanf(line, way.layout, way.into...); err != nil {
						b.Fatal(err)
					}
				}
			}
			var ours, theirs []float64
			for b.Loop() {
				ours = append(ours, secondsFor(func() { consume(b, reader, batch, len(batch)) }))
				theirs = append(theirs, secondsFor(scan))
			}
			b.ReportMetric(float64(len(batch))/median(ours)/1e6, "Mrefs/s")
			b.ReportMetric(median(theirs)/median(ours), "x-Sscanf")
		})
	}
}

func secondsFor(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
