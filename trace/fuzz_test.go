package trace

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// wantValidOrRefused reads the start of any content in every format.
func wantValidOrRefused(t *testing.T, content string) {
	batch := make([]Ref, 64)
	for _, format := range append(formatNames(formats), "") {
		reader, err := text(content).Open(Options{Format: format})
		if err != nil {
			wantBadInput(t, err)
			continue
		}
		for range 20 {
			n, err := reader.Read(batch)
			if err != nil && !isEnd(err) {
				wantBadInput(t, err)
			}
			for _, ref := range batch[:n] {
				if err := ref.check(reader.Info().Level, 4096); err != nil || ref.Size == 0 {
					t.Fatalf("%q gave %+v: %v", content, ref, err)
				}
			}
		}
		_ = reader.Close()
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

func TestEditedRecordsAreValidOrRefused(t *testing.T) {
	pieces := rapid.SampledFrom(append(strings.Split("0,;\"' \t\r\n#*.ex-R\x00\ufeff", ""), "", "0x", "18446744073709551615", "LD", "word"))
	rapid.Check(t, func(rt *rapid.T) {
		content := rapid.SampledFrom(formats).Draw(rt, "format").example
		for range rapid.IntRange(1, 4).Draw(rt, "edits") {
			from := rapid.IntRange(0, len(content)).Draw(rt, "from")
			content = content[:from] + pieces.Draw(rt, "piece") + content[rapid.IntRange(from, len(content)).Draw(rt, "to"):]
		}
		wantValidOrRefused(t, content)
	})
}
