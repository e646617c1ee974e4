package trace

import (
	"strings"
	"testing"
)

func TestSkipBadLines(t *testing.T) {
	for _, s := range samples {
		// The last record with extra fields is sound until its end, and must leave no mark.
		lines := strings.SplitAfter(s.text, "\n")
		bad := "12?4 !\n"
		if s.info.Format != "spc" {
			bad = strings.TrimSpace(lines[len(lines)-2]) + " 1 2 3 4\n"
		}
		content := lines[0] + bad + strings.Join(lines[1:], "") + "# no fault\n?\n"
		reader, err := text(content).Open(Options{Format: s.info.Format, SkipBadLines: true})
		if err != nil {
			t.Fatal(err)
		}
		batch := make([]Ref, 100)
		n, _ := reader.Read(batch)
		wantRefs(t, batch[:n], s.refs)
		if _, err := reader.Read(batch); !isEnd(err) || reader.(Skipper).Skipped() != 2 {
			t.Errorf("%q: skipped %d lines, %v", content, reader.(Skipper).Skipped(), err)
		}
	}
}

func TestSkippingHidesNoOtherFault(t *testing.T) {
	archive := gzipped(countingPages(5000, "\n"))
	damaged := []byte(archive)
	damaged[len(damaged)-1] ^= 1
	for content, cause := range map[string]string{
		archive[:len(archive)/2]:           "cut off",
		string(damaged):                    "damaged",
		"1\n" + strings.Repeat("1", 1<<17): "longer than",
		"1.5\n2.5\n":                       "2 bad lines were skipped",
		"10 R\n20 W\n30\n":                 "--format address",
	} {
		_, _, err := readAll(text(content), Options{Format: "pages", SkipBadLines: true})
		wantBadInput(t, err, cause)
	}
}

// Users of Ramulator and NVMain reported each of these as a crash or a wrong result.
func TestWhatUsersOfOtherSimulatorsMet(t *testing.T) {
	t.Run("a Ramulator 1 memory trace", func(t *testing.T) {
		wantRefs(t, mustRead(t, text("0x12345680 R\n"), Options{}), []Ref{{Address: 0x12345680, Size: 1, Instructions: 1}})
		_, _, err := readAll(Stream("old.trace", strings.NewReader("0x12345680 R\n")), Options{Format: "ramulator-cpu"})
		wantBadInput(t, err, "old.trace:1: ", "looks like --format address")
	})
	t.Run("addresses written as coordinates", func(t *testing.T) {
		const record = "W 140736775976056,140736775976056\n"
		_, _, err := readAll(text(record), Options{})
		wantBadInput(t, err, "t:1: ", "coordinates instead of addresses")
		for _, f := range formats {
			_, _, err = readAll(text(record), Options{Format: f.Name})
			wantBadInput(t, err, "t:1: ")
		}
	})
	t.Run("CRLF", func(t *testing.T) {
		for _, s := range samples {
			wantRefs(t, mustRead(t, text(strings.ReplaceAll(s.text, "\n", "\r\n")), Options{}), s.refs)
		}
	})
}
