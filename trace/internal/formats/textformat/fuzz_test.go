package textformat_test

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/formats/textformat"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

// wantValidOrRefused reads the start of any content in every format.
func wantValidOrRefused(t *testing.T, content string) {
	for _, format := range append(textformat.FormatNames(textformat.All), "") {
		tracetest.WantValidOrRefusedWith(t, content, trace.Options{Format: format})
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range samples {
		variants := variantsOf(s)
		for _, name := range []string{"title", "quotes", "semicolons", "UTF-16LE", "gzip", "zstd frames"} {
			f.Add(variants[name])
		}
	}
	f.Add(",64,0,0\n")
	f.Fuzz(wantValidOrRefused)
}

// fuzzFormat forces a format, so that detection cannot hide its parser.
func fuzzFormat(f *testing.F, name string) {
	for _, s := range samples {
		if s.info.Format == name {
			variants := variantsOf(s)
			for _, seed := range []string{s.text, variants["title"], variants["quotes"], variants["semicolons"], variants["comments"]} {
				f.Add(seed)
			}
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		tracetest.WantValidOrRefusedWith(t, content, trace.Options{Format: name})
	})
}

func FuzzTextAddress(f *testing.F)      { fuzzFormat(f, "address") }
func FuzzTextARC(f *testing.F)          { fuzzFormat(f, "arc") }
func FuzzTextCSV(f *testing.F)          { fuzzFormat(f, "csv") }
func FuzzTextDiskSim(f *testing.F)      { fuzzFormat(f, "disksim") }
func FuzzTextDRAMsim3(f *testing.F)     { fuzzFormat(f, "dramsim3") }
func FuzzTextLackey(f *testing.F)       { fuzzFormat(f, "lackey") }
func FuzzTextMemtrace(f *testing.F)     { fuzzFormat(f, "memtrace") }
func FuzzTextMSR(f *testing.F)          { fuzzFormat(f, "msr") }
func FuzzTextNVMain(f *testing.F)       { fuzzFormat(f, "nvmain") }
func FuzzTextPages(f *testing.F)        { fuzzFormat(f, "pages") }
func FuzzTextPin(f *testing.F)          { fuzzFormat(f, "pin") }
func FuzzTextRamulatorCPU(f *testing.F) { fuzzFormat(f, "ramulator-cpu") }
func FuzzTextSPC(f *testing.F)          { fuzzFormat(f, "spc") }

func TestEditedRecordsAreValidOrRefused(t *testing.T) {
	pieces := rapid.SampledFrom(append(strings.Split("0,;\"' \t\r\n#*.ex-R\x00\ufeff", ""), "", "0x", "18446744073709551615", "LD", "word"))
	rapid.Check(t, func(rt *rapid.T) {
		content := rapid.SampledFrom(textformat.All).Draw(rt, "format").Example
		for range rapid.IntRange(1, 4).Draw(rt, "edits") {
			from := rapid.IntRange(0, len(content)).Draw(rt, "from")
			content = content[:from] + pieces.Draw(rt, "piece") + content[rapid.IntRange(from, len(content)).Draw(rt, "to"):]
		}
		wantValidOrRefused(t, content)
	})
}
