package trace

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/units"
)

// lowerLimit spares a test the gigabyte that reaching a limit of 2^24 would take.
func lowerLimit(t *testing.T, limit *int, to int) {
	t.Helper()
	const documented = 1 << 24
	if *limit != documented {
		t.Fatalf("the limit is %d, not %d", *limit, documented)
	}
	*limit = to
	t.Cleanup(func() { *limit = documented })
}

func TestNVMainKeepsTheDataOfSoManyLines(t *testing.T) {
	lowerLimit(t, &maxContents, 3)
	writes := func(data string, addresses ...int) (content string) {
		for _, address := range addresses {
			content += fmt.Sprintf("0 W %#x %s 0\n", address, data)
		}
		return content
	}
	data := strings.Repeat("0", 128)
	for _, skip := range []bool{false, true} {
		refs, _, err := readAll(text(writes(data, 0, 64, 128, 0, 130, 192, 0)), Options{Format: "nvmain", SkipBadLines: skip})
		if wantBadInput(t, err, "t:6: ", "more than 3 different lines"); len(refs) != 5 {
			t.Errorf("%d references came before the limit, want 5", len(refs))
		}
	}
	if refs := mustRead(t, text("NVMV1\n"+writes(data+" "+data, 0, 64, 128, 192, 256)), Options{}); len(refs) != 5 {
		t.Errorf("version 1 gave %d references, want 5", len(refs))
	}
}

func TestSkippingDoesNotHideTooManyVolumes(t *testing.T) {
	var content strings.Builder
	for disk := range 1<<16 + 1 {
		fmt.Fprintf(&content, "1,web,%d,Read,0,512,1\n", disk)
	}
	_, err := each(text(content.String()), Options{Format: "msr", SkipBadLines: true}, 1024, func(Ref) {})
	wantBadInput(t, err, "t:65537: ", "more than 65536 volumes")
}

func TestLimitsOfOracleGeneral(t *testing.T) {
	lowerLimit(t, &maxLargeIDs, 2)
	const large, lastSecond = 1 << 42, 200*24*60*60 - 1
	// The largest pages leave the least room.
	options := Options{Format: "oracle-general", PageSize: MaxSize}
	within := oracleBytes(5, large-1, 1<<48-1) + oracleBytes(4, math.MaxUint64, -1) + oracleBytes(5, large, -1) + oracleBytes(5+lastSecond, math.MaxUint64, -1)
	want := []Ref{
		{Address: (large - 1) * MaxSize, Size: 1}, {Address: large * MaxSize, Size: 1},
		{Address: (large + 1) * MaxSize, Size: 1}, {Address: large * MaxSize, Size: 1, Time: lastSecond * units.Second},
	}
	wantRefs(t, mustRead(t, text(within), options), want)
	for cause, record := range map[string]string{
		"more than 2 objects": oracleBytes(5, large+1, -1),
		"200 days":            oracleBytes(5+lastSecond+1, 0, -1),
		"next request":        oracleBytes(5, 0, 1<<48),
	} {
		refs, _, err := readAll(text(within+record), options)
		wantRefs(t, refs, want)
		wantBadInput(t, err, "t: offset 96: ", cause)
	}
}

// These start their counters where five billion records would leave them.
func TestCountersPass32Bits(t *testing.T) {
	const before = 5_000_000_000
	end := func(content string, advance func(Reader)) error {
		reader, err := text(content).Open(Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer reader.Close()
		for advance(reader); err == nil; {
			_, err = reader.Read(make([]Ref, 64))
		}
		return err
	}
	err := end(countingPages(1000, "\n")+"1?\n", func(r Reader) { r.(*textReader).lineNumber += before })
	wantBadInput(t, err, "t:5000001001: ")

	err = end(binarySamples["oracle-general"].content+"x", func(r Reader) { r.(*binaryReader).offset += before * oracleSize })
	wantBadInput(t, err, "t: offset 120000000072: ")

	var file bytes.Buffer
	w, err := NewWriter(&file, Info{Level: Processor}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	w.count = before
	if err := errors.Join(w.Write([]Ref{{Size: 1}}), w.Close()); err != nil {
		t.Fatal(err)
	}
	_, _, err = readAll(text(file.String()), Options{})
	wantBadInput(t, err, "counts 5000000001 references, but the trace holds 1")
}
