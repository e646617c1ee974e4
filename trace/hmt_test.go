package trace

import (
	"bytes"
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
		"0x40 READ 1\n0x80 WRITE 7\n0xc0 READ 12345678901\n",
	}
	for _, f := range formats {
		contents = append(contents, f.example+"\n")
	}
	for _, content := range contents {
		if _, _, err := readAll(text(content), Options{}); err != nil && !slices.Contains(contents[:3], content) {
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
