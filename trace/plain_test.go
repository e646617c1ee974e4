package trace

import (
	"bytes"
	"encoding/binary"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

// An outcome is all that a caller can learn from one pass.
type outcome struct {
	refs    []Ref
	skipped uint64
	end     string
}

func outcomeOf(content string, options Options, batchSize int) (o outcome) {
	reader, err := text(content).Open(options)
	if err != nil {
		return outcome{end: err.Error()}
	}
	defer reader.Close()
	for batch := make([]Ref, batchSize); err == nil; {
		// A short cut must set every field.
		for i := range batch {
			batch[i] = Ref{1, 1, 1, 2, 1, Release, units.BitChange{Plain: 1, Flipped: 1, Known: true}}
		}
		var n int
		n, err = reader.Read(batch)
		o.refs = append(o.refs, batch[:n]...)
	}
	if skipper, ok := reader.(Skipper); ok {
		o.skipped = skipper.Skipped()
	}
	o.end = err.Error()
	return o
}

func wantOutcome(t *rapid.T, got, want outcome) {
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v\nwant %+v", got, want)
	}
}

func anyOptions(t *rapid.T, format string) Options {
	return Options{
		Format: format, SkipBadLines: rapid.IntRange(0, 3).Draw(t, "skip") > 0,
		PageSize: 64 << rapid.IntRange(0, 15).Draw(t, "page"),
		Clock:    rapid.SampledFrom([]units.Frequency{1, 1200 * units.MHz, maxClock}).Draw(t, "clock"),
		Capacity: rapid.SampledFrom([]units.Bytes{0, 0, 1 << 60, 1 << 40}).Draw(t, "capacity"),
	}
}

// anyMagnitude draws numbers of every length equally often.
var anyMagnitude = rapid.Custom(func(t *rapid.T) uint64 {
	return (math.MaxUint64 - rapid.Uint64().Draw(t, "bits")) >> rapid.IntRange(0, 64).Draw(t, "shift")
})

func TestShortCutsAgreeWithTheirFormats(t *testing.T) {
	const number = `([1-9][0-9]{0,8}|[0-9]{1,21}|[1-9][0-9]{11,16})`
	lines := map[*format]string{
		&arcFormat:          number + ` [0-9] ` + number + ` ` + number,
		&pagesFormat:        number,
		&dramsim3Format:     `0x[0-9a-fA-F]{1,17} (READ|WRITE) ` + number,
		&ramulatorCPUFormat: number + `( ` + number + `){1,2}`,
	}
	for _, f := range formats {
		if f.plain == nil {
			continue
		}
		plain, line := f.plain, rapid.StringMatching(lines[f])
		damaged := rapid.Custom(func(rt *rapid.T) string {
			s := line.Draw(rt, "line")
			from := rapid.IntRange(0, len(s)).Draw(rt, "from")
			to := rapid.IntRange(from, min(from+3, len(s))).Draw(rt, "to")
			damage := rapid.SampledFrom([]string{"", " ", "\r", "\n", "0", "x", "g", "/", ":", "#", ",", "\xb1", "\xff"}).Draw(rt, "damage")
			return s[:from] + damage + s[to:]
		})
		t.Run(f.Name, rapid.MakeCheck(func(rt *rapid.T) {
			// The last lines of a block never take the short cut.
			content := strings.Join(rapid.SliceOfN(rapid.OneOf(line, damaged), 1, 40).Draw(rt, "lines"), "\n") + strings.Repeat("\n", len(window{}))
			options, batch := anyOptions(rt, f.Name), rapid.IntRange(1, 12).Draw(rt, "batch")
			got := outcomeOf(content, options, batch)
			f.plain = nil
			defer func() { f.plain = plain }()
			wantOutcome(rt, got, outcomeOf(content, options, batch))
		}))

		p := newParser(f, Options{PageSize: 4 * units.KiB, Clock: units.GHz})
		if run := plain(&p, []byte(strings.Repeat(f.example+"\n", 200)), make([]Ref, 1000)); run.lines < 10 {
			t.Errorf("the short cut of %s takes only %d usual lines", f.Name, run.lines)
		}
	}
}

// A batch of one leaves no room for a short cut.
func TestHMTReadsTheSameInBatchesOfAnySize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		header := hmtHeader{
			Info{Level: rapid.SampledFrom(levels).Draw(t, "level"), Advises: true},
			hmtAddressing(rapid.IntRange(0, int(byGenerator)).Draw(t, "addressing")), 12,
		}
		var block []byte
		var count uint64
		for range rapid.IntRange(1, 4).Draw(t, "runs") {
			tag := rapid.SampledFrom([]byte{0x00, 0x01, 0x02, 0x04, 0x08, 0x09, 0x0b, 0x0c}).Draw(t, "tag")
			block = appendNumbers(append(block, tag|tagSize|tagExtra), 0, rapid.Uint64Range(1, 64).Draw(t, "size"), 4<<2|3, 5, 6)
			steps := rapid.SliceOfN(rapid.OneOf(rapid.Uint64Max(300), anyMagnitude), 0, 20).Draw(t, "steps")
			for _, step := range steps {
				block = appendNumbers(append(block, tag), step)
			}
			count += 1 + uint64(len(steps))
		}
		content, options := forgeHMT(header.encode(), block, count), anyOptions(t, "")
		options.PageSize = rapid.SampledFrom([]units.Bytes{64, 4096, 4096}).Draw(t, "page")
		wantOutcome(t, outcomeOf(content, options, rapid.IntRange(2, 30).Draw(t, "batch")), outcomeOf(content, options, 1))
	})
}

func TestOracleGeneralReadsTheSameInBatchesOfAnySize(t *testing.T) {
	record := rapid.Custom(func(t *rapid.T) string {
		return oracleBytes(rapid.Uint32Max(18e6).Draw(t, "seconds"), anyMagnitude.Draw(t, "id"), rapid.Int64Range(-1, 1<<48).Draw(t, "next"))
	})
	rapid.Check(t, func(t *rapid.T) {
		content := strings.Join(rapid.SliceOfN(record, 1, 30).Draw(t, "records"), "")
		content, options := content[:len(content)-rapid.IntRange(0, 1).Draw(t, "cut")], anyOptions(t, oracleFormat.Name)
		wantOutcome(t, outcomeOf(content, options, rapid.IntRange(2, 30).Draw(t, "batch")), outcomeOf(content, options, 1))
	})
}

func TestVarintsAgreeWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := anyMagnitude.Draw(t, "value")
		data := binary.AppendUvarint(nil, value)
		v := varints{data: append(bytes.Clone(data), rapid.SliceOfN(rapid.Byte(), 0, 9).Draw(t, "after")...)}
		if got := v.next(); got != value || v.pos != len(data) || v.bad {
			t.Fatalf("got %d in %d bytes, want %d in %d", got, v.pos, value, len(data))
		}
	})
}
