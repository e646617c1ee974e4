package trace

import (
	"bytes"
	"encoding/binary"
	"io"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

func encodeHMT(t testing.TB, info Info, options Options, refs []Ref) string {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, info, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := w.Write(refs); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// forgeHMT gives any header and block the right checksums.
func forgeHMT(header, block []byte, count uint64) string {
	var file bytes.Buffer
	w := &Writer{out: &file, packer: zstdEncoder, block: block, count: count}
	w.put([]byte(hmtMagic + "\x01\x00"))
	w.putChunk(hmtHeaderChunk, header)
	_ = w.Close()
	return file.String()
}

func converted(t testing.TB, s Source, options Options) string {
	t.Helper()
	refs, info, err := readAll(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return encodeHMT(t, info, options, refs)
}

func TestHMTKeepsEveryField(t *testing.T) {
	anyRef := rapid.Custom(func(rt *rapid.T) Ref {
		ref := Ref{
			Kind:   Kind(rapid.IntRange(0, int(Release)).Draw(rt, "kind")),
			Size:   rapid.Uint32Range(1, MaxSize).Draw(rt, "size"),
			Time:   units.Time(rapid.Uint64Max(uint64(units.EndOfTime-1)).Draw(rt, "time")),
			Volume: Volume(rapid.Uint16().Draw(rt, "volume")),
			Change: rapid.Make[units.BitChange]().Draw(rt, "change"),
		}
		ref.Address = units.Address(rapid.Uint64Max(-uint64(ref.Size)).Draw(rt, "address"))
		if !ref.Kind.IsAdvice() {
			ref.Instructions = rapid.Uint64().Draw(rt, "instructions")
		}
		return ref
	})
	info := Info{
		Format: "hmt", Level: Filtered, Timed: true, TimeUnit: "seconds", Advises: true,
		Pins: []Pin{{0, 4095, 1}, {1 << 63, 1<<64 - 1, 0}}, PageNames: map[units.Address]string{0: "a", 8192: "é\n"},
	}
	rapid.Check(t, func(rt *rapid.T) {
		refs := rapid.SliceOfN(anyRef, 1, 30).Draw(rt, "refs")
		got, gotInfo, err := readAll(text(encodeHMT(t, info, Options{}, refs)), Options{})
		if err != nil || !slices.Equal(got, refs) || !reflect.DeepEqual(gotInfo, info) {
			rt.Fatalf("got %+v, %+v, %v", got, gotInfo, err)
		}
	})
}

func TestHMTEqualsItsSourceUnderOtherOptions(t *testing.T) {
	contents := []string{
		// The first two requests touch, and must stay two under larger pages.
		"0,0,4096,w,0.5\n0,8,4096,w,0.5\n3,4090,5000000,r,0.75\n",
		"7\n8\n0\n123456789\n",
		"page,op\n7,R\n8,W\n",
		"0x40 READ 1\n0x80 WRITE 7\n0xc0 READ 12345678901\n",
	}
	for _, f := range formats {
		contents = append(contents, f.example+"\n")
	}
	for _, content := range contents {
		if _, _, err := readAll(text(content), Options{}); err != nil && !slices.Contains(contents[:4], content) {
			continue // One record is too few to detect some formats.
		}
		first := converted(t, text(content), Options{PageSize: MaxSize, Clock: 3200 * units.MHz})
		second := converted(t, text(first), Options{PageSize: MaxSize})
		for _, options := range []Options{{}, {PageSize: 512, Clock: 667 * units.MHz}, {PageSize: 16 * units.KiB}, {PageSize: MaxSize, Clock: maxClock}} {
			want := mustRead(t, text(content), options)
			wantRefs(t, mustRead(t, text(first), options), want)
			wantRefs(t, mustRead(t, text(second), options), want)
		}
	}
}

func TestHMTRefusesPageSizesThatItCannotServe(t *testing.T) {
	requests := converted(t, text("0,0,8192,w,0.5\n"), Options{})
	_, _, err := readAll(text(requests), Options{PageSize: 8 * units.KiB})
	wantBadInput(t, err, "pages of 4KiB", "8KiB")

	generated := encodeHMT(t, workloadInfo, Options{}, []Ref{{Size: 1}})
	_, _, err = readAll(text(converted(t, text(generated), Options{})), Options{PageSize: 512})
	wantBadInput(t, err, "generated for pages of 4KiB")

	mixed := converted(t, text("page,op,size\n7,R,8192\n"), Options{})
	_, _, err = readAll(text(mixed), Options{PageSize: 512})
	wantBadInput(t, err, "for pages of 4KiB")

	_, _, err = readAll(text(converted(t, text("4000000000000000\n"), Options{})), Options{PageSize: MaxSize})
	wantBadInput(t, err, "beyond 64-bit")
}

func TestHMTMovesPageNamesWithTheirPages(t *testing.T) {
	info := Info{Level: Block, Addressing: ByPages, PageNames: map[units.Address]string{8192: "c"}}
	refs, got, err := readAll(text(encodeHMT(t, info, Options{}, []Ref{{Address: 8192, Size: 1}})), Options{PageSize: 512})
	if wantRefs(t, refs, []Ref{{Address: 1024, Size: 1}}); err != nil || got.PageNames[1024] != "c" {
		t.Errorf("got %v, %v", got.PageNames, err)
	}
}

func TestHMTWriterRefusesWhatItWouldLose(t *testing.T) {
	for cause, ref := range map[string]Ref{"whole cycle": {Size: 1, Time: 1}, "size is 0": {}, "advice": {Size: 1, Kind: Hint}} {
		w, err := NewWriter(io.Discard, Info{Level: Filtered, Timed: true, Clocked: true}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		wantBadInput(t, w.Write([]Ref{ref}), cause)
		wantBadInput(t, w.Close(), cause)
	}
	_, err := NewWriter(io.Discard, Info{Level: "disk"}, Options{})
	wantBadInput(t, err, `"disk"`)
}

// chunksOf splits a file after its version.
func chunksOf(file string) (chunks []string) {
	for rest := file[10:]; rest != ""; {
		size := 9 + int(binary.LittleEndian.Uint32([]byte(rest[1:5])))
		chunks, rest = append(chunks, rest[:size]), rest[size:]
	}
	return chunks
}

func TestHMTNoticesEveryCutAndFlip(t *testing.T) {
	refs := make([]Ref, hmtBlockSize+100)
	for i := range refs {
		refs[i] = Ref{Address: units.Address(8 * i), Size: 8}
	}
	long := encodeHMT(t, Info{Level: Processor}, Options{}, refs)
	wantRefs(t, mustRead(t, text(long), Options{}), refs)
	chunks := chunksOf(long)
	if len(chunks) != 5 {
		t.Fatalf("got %d chunks, want a header, three blocks and an end", len(chunks))
	}
	for cause, order := range map[string][]int{"end record is missing": {0, 1, 2}, "checksum": {0, 2, 1, 3, 4}, "more follows": {0, 1, 2, 3, 4, 4}} {
		file := long[:10]
		for _, i := range order {
			file += chunks[i]
		}
		_, err := each(text(file), Options{}, 4096, func(Ref) {})
		wantBadInput(t, err, "t: offset ", cause)
	}

	short := encodeHMT(t, Info{Level: Processor}, Options{}, refs[:5])
	for i := range len(short) {
		_, _, err := readAll(text(short[:i]), Options{})
		wantBadInput(t, err)
		flipped := []byte(short)
		flipped[i] ^= 0x10
		_, _, err = readAll(text(string(flipped)), Options{})
		wantBadInput(t, err)
	}
}
