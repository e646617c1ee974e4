package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/units"
)

func words(values ...uint64) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

func oracleBytes(seconds uint32, id uint64, next int64) string {
	return words(uint64(seconds))[:4] + words(id) + words(512)[:4] + words(uint64(next))
}

// protoMessage numbers its fields from 1.
func protoMessage(values ...uint64) string {
	var body []byte
	for i, value := range values {
		body = appendNumbers(body, uint64(i+1)<<3, value)
	}
	return string(appendText(nil, string(body)))
}

// gem5Header has the name "m" and 1000 ticks a second.
const gem5Header = "gem5\x06\x0a\x01m\x18\xe8\x07"

var binarySamples = map[string]struct {
	content string
	// last is the offset of the last record.
	last int
	want []Ref
}{
	"champsim": {
		words(0x401000, 0, 0, 0, 0, 0, 0, 0) + words(0x401003, 0x0101, 0, 0x70, 0, 0, 0x90, 0) + words(0x500000, 0, 0, 0, 0, 0, 0, 0xa0), 128,
		[]Ref{
			{Kind: Fetch, Address: 0x401000, Size: 1, Instructions: 1}, {Kind: Fetch, Address: 0x401003, Size: 1, Instructions: 1},
			{Address: 0x90, Size: 1}, {Kind: Store, Address: 0x70, Size: 1},
			{Kind: Fetch, Address: 0x500000, Size: 1, Instructions: 1}, {Address: 0xa0, Size: 1},
		},
	},
	"oracle-general": {
		oracleBytes(100, math.MaxUint64, 3) + oracleBytes(100, 7, -1) + oracleBytes(102, math.MaxUint64, math.MaxInt64), 48,
		[]Ref{{Address: 1 << 54, Size: 1}, {Address: 7 * 4096, Size: 1}, {Address: 1 << 54, Size: 1, Time: 2 * units.Second}},
	},
	"gem5": {
		gem5Header + protoMessage(5, 1, 16, 4, 0x100) + protoMessage(6, 8, 64, 64) + protoMessage(7, 7, 64, 64) + protoMessage(9, 25, 0, 64), 41,
		[]Ref{{Kind: Fetch, Address: 16, Size: 4}, {Kind: Store, Address: 64, Size: 64, Time: 2 * units.Millisecond}, {Size: 64, Time: 4 * units.Millisecond}},
	},
}

func TestBinaryFormats(t *testing.T) {
	for name, s := range binarySamples {
		t.Run(name, func(t *testing.T) {
			for _, source := range []Source{text(s.content), text(gzipped(s.content)), Stream("t", iotest.OneByteReader(strings.NewReader(s.content)))} {
				refs, info, err := readAll(source, Options{})
				if wantRefs(t, refs, s.want); err != nil || info.Format != name {
					t.Errorf("read as %q: %v", info.Format, err)
				}
			}
			for end := s.last + 1; end < len(s.content); end++ {
				_, _, err := readAll(text(s.content[:end]), Options{})
				wantBadInput(t, err, fmt.Sprintf("t: offset %d: ", s.last), "cut off")
			}
			for _, other := range Formats() {
				if other.Name != name {
					_, _, err := readAll(text(s.content), Options{Format: other.Name})
					wantBadInput(t, err, "looks like --format "+name)
				}
			}
			_, _, err := readAll(text(s.content), Options{Capacity: 64})
			wantBadInput(t, err, "offset", "reaches past")
			_, _, err = readAll(text(""), Options{Format: name})
			wantBadInput(t, err, "empty")
			_, _, err = readAll(text(strings.Repeat("0x400 R\n", 24)), Options{Format: name})
			wantBadInput(t, err, "offset 0")
		})
	}
}

func TestBadGem5Traces(t *testing.T) {
	for content, cause := range map[string]string{
		gem5Header:                                         "empty",
		gem5Header + protoMessage(0, 6, 0, 64):             "before 20.1",
		gem5Header + protoMessage(0, 30, 0, 64):            "command 30",
		gem5Header + protoMessage(0, 1, 0):                 "lacks",
		gem5Header + protoMessage(0, 1, 0, 1<<32):          "size 4294967296",
		gem5Header + protoMessage(0, 1, 1<<64-1, 2):        "64-bit",
		gem5Header + "\xff\xff\xff\xff\x7f":                "limit of 64KiB",
		"gem5\x08\x0a\x01m\x18\xe8\x07\x20\x40":            "dependency trace",
		gem5Header + protoMessage(0, 1, 0, 1) + "\x01\x07": "offset 20",
	} {
		_, _, err := readAll(text(content), Options{})
		wantBadInput(t, err, cause)
	}
}

func TestLongerChampSimRecordsAreRefused(t *testing.T) {
	for _, size := range []int{72, 96, 128, 512} {
		var content string
		for i := range uint64(300) {
			content += words(0x401000+4*i, 0, 0, 0, 0x7000+i, 0, 0, 0) + strings.Repeat(words(0x9000), size/8-8)
		}
		for _, format := range []string{"", "champsim"} {
			_, _, err := readAll(text(content), Options{Format: format})
			wantBadInput(t, err, fmt.Sprintf("records of %d bytes", size))
		}
	}
}

func TestOtherFilesFitNoBinaryFormat(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, word := range map[string]func(i uint64) uint64{
		"zeros":     func(uint64) uint64 { return 0 },
		"ones":      func(uint64) uint64 { return math.MaxUint64 },
		"noise":     func(uint64) uint64 { return random.Uint64() },
		"counter":   func(i uint64) uint64 { return i + 1 },
		"lines":     func(i uint64) uint64 { return 0x7f0000000000 + 64*i },
		"pages":     func(uint64) uint64 { return random.Uint64N(1<<20) << 12 },
		"flagged":   func(i uint64) uint64 { return [2]uint64{0x10000 + 32*i, i / 2 % 2}[i%2] },
		"bytes":     func(i uint64) uint64 { return [2]uint64{0x10000 + i/2, 0}[i%2] },
		"triples":   func(i uint64) uint64 { return [3]uint64{i, 1, 0x10000 + 64*i}[i%3] },
		"wide text": func(uint64) uint64 { return '\n'<<32 | '1' },
	} {
		var sample []byte
		for i := range uint64(binarySampleSize / 8) {
			sample = binary.LittleEndian.AppendUint64(sample, word(i))
		}
		for _, f := range binaryFormats {
			if f.fits(sample) {
				t.Errorf("%s taken for %s", name, f.Name)
			}
		}
	}
	wantRefs(t, mustRead(t, text("gem5 run\n7\n"), Options{}), []Ref{{Address: 7 * 4096, Size: 1}})
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestXZAndBzip2(t *testing.T) {
	for _, name := range []string{"two-pages.xz", "two-pages.bz2"} {
		one := fixture(t, name)
		wantRefs(t, mustRead(t, text(one+one), Options{}), mustRead(t, text("1\n2\n1\n2\n"), Options{}))
		for end := 1; end < len(one); end++ {
			if _, _, err := readAll(text(one+one[:end]), Options{}); err == nil {
				t.Errorf("%s: a second stream of %d bytes passes for whole", name, end)
			}
		}
	}
	padded := iotest.OneByteReader(strings.NewReader(fixture(t, "two-pages.xz") + words(0, 0)))
	wantRefs(t, mustRead(t, Stream("t", padded), Options{}), mustRead(t, text("1\n2\n"), Options{}))
	_, _, err := readAll(File("testdata/large-dictionary.xz"), Options{})
	wantBadInput(t, err, "dictionary above 128MiB")
}

// The counts are those of the README beside the traces.
func TestRealBinaryTraces(t *testing.T) {
	for _, c := range []struct {
		file, format string
		want         [Modify + 1]int
	}{
		{"champsim/champsim.trace.xz", "champsim", [...]int{Fetch: 1000000, Load: 302194, Store: 119734, Modify: 0}},
		{"gem5/traceListener.inst.gz", "gem5", [...]int{Fetch: 219587, Modify: 0}},
		{"cloudphysics/cloudPhysicsIO.oracleGeneral.bin.zst", "oracle-general", [...]int{Load: 113872, Modify: 0}},
	} {
		t.Run(c.format, func(t *testing.T) {
			refs, info, err := readAll(File(sharedtest.Path(t, "traces/"+c.file)), Options{})
			var got [Modify + 1]int
			for _, ref := range refs {
				got[ref.Kind]++
			}
			if err != nil || info.Format != c.format || got != c.want {
				t.Fatalf("got %s with %v, %v; want %v", info.Format, got, err, c.want)
			}
			wantRefs(t, mustRead(t, text(encodeHMT(t, info, Options{}, refs)), Options{}), refs)
		})
	}
}

func BenchmarkHMT(b *testing.B) {
	refs, info, err := readAll(File(sharedtest.Path(b, "traces/lackey/true.lackey.xz")), Options{})
	if err != nil {
		b.Fatal(err)
	}
	file := []byte(encodeHMT(b, info, Options{}, refs))
	for _, c := range []struct {
		name string
		pass func()
	}{
		{"write", func() { encodeHMT(b, info, Options{}, refs) }},
		{"read", func() { _, _ = each(Stream("t", bytes.NewReader(file)), Options{}, 1024, func(Ref) {}) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.pass()
			}
			b.ReportMetric(float64(b.N*len(refs))/1e6/b.Elapsed().Seconds(), "Mrefs/s")
			b.ReportMetric(float64(len(file))/float64(len(refs)), "B/ref")
		})
	}
}

// wantValidBinary reads the start of any content, in a format and by detection.
func wantValidBinary(t *testing.T, format, content string) {
	batch := make([]Ref, 64)
	for _, options := range []Options{{Format: format, PageSize: 4096}, {PageSize: 512}} {
		reader, err := text(content).Open(options)
		for i := 0; err == nil && i < 20; i++ {
			var n int
			n, err = reader.Read(batch)
			if slices.ContainsFunc(batch[:n], func(r Ref) bool { return r.Size == 0 || r.check(reader.Info().Level, options.PageSize) != nil }) {
				t.Fatalf("%q gave %+v", content, batch[:n])
			}
		}
		if err != nil && !isEnd(err) {
			wantBadInput(t, err)
		}
		if reader != nil {
			_ = reader.Close()
		}
	}
}

func fuzzBinary(f *testing.F, format, seed string) {
	f.Add(seed)
	f.Add(seed[:len(seed)-1])
	f.Add(seed + seed)
	f.Fuzz(func(t *testing.T, content string) { wantValidBinary(t, format, content) })
}

func FuzzChampSim(f *testing.F) { fuzzBinary(f, "champsim", binarySamples["champsim"].content) }
func FuzzGem5(f *testing.F)     { fuzzBinary(f, "gem5", binarySamples["gem5"].content) }
func FuzzHMTFile(f *testing.F)  { fuzzBinary(f, "hmt", fixture(f, "version1.hmt")) }

func FuzzOracleGeneral(f *testing.F) {
	fuzzBinary(f, "oracle-general", binarySamples["oracle-general"].content)
}

// FuzzHMTContent gets past the checksums, by making them.
func FuzzHMTContent(f *testing.F) {
	for a := range byGenerator + 1 {
		header := hmtHeader{Info{Level: Block, Clocked: true, Advises: true, PageNames: map[units.Address]string{0: "a"}}, a, 12}
		f.Add(header.encode(), []byte{0x29, 0x80, 1, 1, 0x51, 0, 0xac, 2, 20, 0xa2, 0x40, 1, 15, 20, 13})
	}
	f.Fuzz(func(t *testing.T, header, block []byte) { wantValidBinary(t, "hmt", forgeHMT(header, block, 3)) })
}
