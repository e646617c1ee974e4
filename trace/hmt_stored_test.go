package trace

import (
	"reflect"
	"testing"

	"github.com/hmsim/hmsim/units"
)

// The fixtures were put together from docs/binary-traces.md, not by Writer.
// Every later release must read them so: never change one, or what it is to give.
func TestHMTVersion1AlwaysOpens(t *testing.T) {
	program := []Ref{{Kind: Fetch, Address: 0x401000, Size: 4, Instructions: 1}, {Kind: Modify, Address: 0x7ffc0010, Size: 8}}
	for i := range units.Address(200) {
		program = append(program, Ref{Kind: Fetch, Address: 0x401004 + 4*i, Size: 4, Instructions: 1})
	}
	program = append(program, program[0], Ref{Kind: Store, Address: 0x7ffc0000, Size: 8, Instructions: 1 << 40}, Ref{Address: 1<<64 - 8, Size: 8})

	for _, c := range []struct {
		file    string
		options Options
		info    Info
		refs    []Ref
	}{
		{"version1.hmt", Options{Clock: 2 * units.GHz}, Info{
			Level: Filtered, Timed: true, Clocked: true, TimeUnit: "cycles", Advises: true,
			Pins: []Pin{{0, 4095, Medium}}, PageNames: map[units.Address]string{0: "a"},
		}, []Ref{
			{Kind: Fetch, Address: 0x40, Size: 4, Instructions: 1},
			{Kind: Fetch, Address: 0x44, Size: 4, Instructions: 300, Time: 5000},
			{Kind: Store, Address: 0x20, Size: 8, Time: 5000, Volume: 3, Change: units.BitChange{Plain: 20, Flipped: 13, Known: true}},
			{Kind: Hint, Address: 0x1f, Size: 8, Time: 4500, Volume: 3},
			{Kind: Load, Address: 1, Size: 2},
		}},
		{"version1-program.hmt", Options{PageSize: MaxSize}, Info{Level: Processor}, program},
		// Stored for pages of 2 MiB; the first request crosses one of 4 KiB.
		{"version1-requests.hmt", Options{}, Info{Level: Block, Timed: true, TimeUnit: "100 ns"}, []Ref{
			{Kind: Store, Address: 3584, Size: 512},
			{Kind: Store, Address: 4096, Size: 512},
			{Address: 8192, Size: 4096, Time: 250 * units.Nanosecond, Volume: 65535},
			{Address: 8192, Size: 4096, Time: 1e6 * units.Second},
		}},
		// Stored for pages of 4 KiB.
		{"version1-pages.hmt", Options{PageSize: 512}, Info{
			Level: Block, Addressing: ByPages, PageNames: map[units.Address]string{0: "A", 3 * 512: "D"},
		}, []Ref{{Address: 3 * 512, Size: 1}, {Size: 1}, {Kind: Store, Address: 3 * 512, Size: 1}, {Address: 512 << 40, Size: 1}}},
		{"version1-generated.hmt", Options{PageSize: 16 * units.KiB}, Info{
			Level: Processor, Addressing: ForOnePageSize, Advises: true, Pins: []Pin{{0, 16383, Fast}, {1 << 44, 2<<44 - 1, Slow}},
		}, []Ref{
			{Kind: Hint, Address: 1 << 44, Size: 16384},
			{Kind: Store, Address: 1<<44 + 64, Size: 64, Instructions: 1, Change: units.BitChange{Known: true}},
			{Kind: Release, Address: 1 << 44, Size: MaxSize},
		}},
	} {
		t.Run(c.file, func(t *testing.T) {
			refs, info, err := readAll(File("testdata/"+c.file), c.options)
			if c.info.Format = "hmt"; err != nil || !reflect.DeepEqual(info, c.info) {
				t.Errorf("got %+v, %v", info, err)
			}
			wantRefs(t, refs, c.refs)
		})
	}
}

func TestANewerHMTAsksForANewerHmsim(t *testing.T) {
	for _, file := range []string{hmtMagic + "\x02\x00 anything", hmtMagic + "\x02\x00" + fixture(t, "version1.hmt")[10:]} {
		_, _, err := readAll(text(file), Options{})
		wantBadInput(t, err, "hmt version 2", "newer hmsim")
	}
}
