package trace

import (
	"errors"
	"io"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/units"
)

// Where the classes' addresses begin.
const (
	fastBase   units.Address = 1 << 44
	mediumBase units.Address = 2 << 44
	slowBase   units.Address = 3 << 44
)

func programOf(run func(*Allocator)) Source {
	return Program("p", func(a *Allocator) error { run(a); return nil })
}

// instruction is a reference that is an instruction of its own.
func instruction(kind Kind, address units.Address, size uint32) Ref {
	return Ref{Kind: kind, Address: address, Size: size, Instructions: 1}
}

func classAt(info Info, address units.Address) Class {
	for _, pin := range info.Pins {
		if pin.First <= address && address <= pin.Last {
			return pin.Class
		}
	}
	return Unpinned
}

func TestProgramEmitsWhatItDoes(t *testing.T) {
	source := programOf(func(a *Allocator) {
		first, second, slow := a.Allocate(10, Fast), a.Allocate(5000, Fast), a.Allocate(units.TiB, Slow)
		a.Compute(4)
		second.Hint(0, 5000)
		a.Compute(5)
		first.Load(2, 8)
		a.AtOnce(func() {
			second.Store(4999, 1)
			a.AtOnce(func() { first.Load(0, 1) })
			first.Modify(0, 4)
		})
		slow.Store(units.GiB-8, 24)
		second.Free()
		slow.Free()
		a.Allocate(1, Fast).Load(0, 1)
	})
	const mib2 = 2 << 20
	for range 2 {
		wantRefs(t, mustRead(t, source, Options{}), []Ref{
			{Kind: Hint, Address: fastBase + 4096, Size: 5000},
			{Kind: Load, Address: fastBase + 2, Size: 8, Instructions: 10},
			instruction(Store, fastBase+4096+4999, 1),
			{Kind: Load, Address: fastBase, Size: 1},
			{Kind: Modify, Address: fastBase, Size: 4},
			instruction(Store, slowBase+1<<30-8, 8),
			{Kind: Store, Address: slowBase + 1<<30, Size: 16},
			{Kind: Release, Address: fastBase + 4096, Size: 8192},
			{Kind: Release, Address: slowBase + 1<<30 - mib2, Size: mib2},
			{Kind: Release, Address: slowBase + 1<<30, Size: mib2},
			instruction(Load, fastBase+4096, 1),
		})
	}
}

func TestRegionsArePinnedToTheirClass(t *testing.T) {
	for class := Unpinned; class <= 6; class++ {
		refs, info, err := readAll(programOf(func(a *Allocator) {
			whole := a.Allocate(16*units.TiB, class)
			whole.Load(0, 1)
			whole.Load(whole.Size()-1, 1)
		}), Options{})
		if err != nil || classAt(info, refs[0].Address) != class || classAt(info, refs[1].Address) != class || !info.Advises {
			t.Errorf("class %d: %+v with %+v, error %v", class, refs, info, err)
		}
	}
}

func TestArenaGivesTheLowestPlaceThatFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a arena
		var live []extent
		isFree := func(e extent) bool {
			for _, other := range live {
				if e.start < other.end && other.start < e.end {
					return false
				}
			}
			return true
		}
		for range 100 {
			if len(live) > 0 && rapid.Bool().Draw(t, "free") {
				i := rapid.IntRange(0, len(live)-1).Draw(t, "which")
				a.give(live[i])
				live = append(live[:i], live[i+1:]...)
				continue
			}
			want := extent{0, units.Bytes(rapid.IntRange(1, 5).Draw(t, "size"))}
			for !isFree(want) {
				want = extent{want.start + 1, want.end + 1}
			}
			if got, _ := a.take(want.end - want.start); got != want.start {
				t.Fatalf("got %d, want %v among %v", got, want, live)
			}
			live = append(live, want)
		}
	})
}

// copying is the traffic that copies some lines.
func copying(from, to units.Address, sizes ...uint32) (refs []Ref) {
	for i, size := range sizes {
		offset := units.Address(64 * i)
		refs = append(refs, instruction(Load, from+offset, size), instruction(Store, to+offset, size))
	}
	return refs
}

func TestCacheCopiesPagesInAndDirtyOnesBack(t *testing.T) {
	// Pages have two lines. The slow region ends 8 bytes into its fourth page.
	got := mustRead(t, programOf(func(a *Allocator) {
		fast, slow := a.Allocate(256, Fast), a.Allocate(392, Slow)
		fast.Cache(slow)
		slow.Store(8, 8)
		slow.Load(120, 16)
		slow.Load(256, 8)
		slow.Modify(384, 8)
		fast.Free()
		slow.Load(0, 8)
	}), Options{PageSize: 128})

	var want []Ref
	then := func(refs ...Ref) { want = append(want, refs...) }
	then(copying(slowBase, fastBase, 64, 64)...)
	then(instruction(Store, fastBase+8, 8), instruction(Load, fastBase+120, 8))
	then(copying(slowBase+128, fastBase+128, 64, 64)...)
	then(Ref{Kind: Load, Address: fastBase + 128, Size: 8})
	// The hand clears both slots and takes the first, which was written.
	then(copying(fastBase, slowBase, 64, 64)...)
	then(copying(slowBase+256, fastBase, 64, 64)...)
	then(instruction(Load, fastBase, 8))
	then(copying(slowBase+384, fastBase+128, 8)...)
	then(instruction(Modify, fastBase+128, 8))
	then(copying(fastBase+128, slowBase+384, 8)...)
	then(Ref{Kind: Release, Address: fastBase, Size: 256}, instruction(Load, slowBase, 8))
	wantRefs(t, got, want)
}

// Following the copies must lead each load to the latest store, through two caches and after they are freed.
func TestCachesLoseNoStore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const lines = 8
		steps := rapid.SliceOfN(rapid.IntRange(0, 2*lines-1), 30, 100).Draw(t, "steps")
		first, freeAt := rapid.IntRange(0, 1).Draw(t, "freed first"), rapid.IntRange(0, len(steps)-2).Draw(t, "free at")
		refs, _, err := readAll(programOf(func(a *Allocator) {
			caches, slow := []*Region{a.Allocate(2*64, Fast), a.Allocate(3*64, Medium)}, a.Allocate(lines*64, Slow)
			caches[1].Cache(slow)
			caches[0].Cache(caches[1])
			for i, step := range steps {
				[]func(offset, size units.Bytes){slow.Load, slow.Store}[step%2](units.Bytes(step/2*64), 1)
				switch i {
				case freeAt:
					caches[first].Free()
				case (freeAt + len(steps)) / 2:
					caches[1-first].Free()
				}
			}
		}), Options{PageSize: 64})
		if err != nil {
			t.Fatal(err)
		}
		memory, latest, step := map[units.Address]int{}, [lines]int{}, 0
		// A copy through a cache can miss in it, so copies nest. A store that misses waits for another copy.
		var carried []int
		for _, ref := range refs {
			switch {
			case ref.Kind == Release:
				for offset := range units.Address(ref.Size / 64) {
					memory[ref.Address+offset*64] = -1
				}
			case ref.Size == 64 && ref.Kind == Load:
				carried = append(carried, memory[ref.Address])
			case ref.Size == 64:
				memory[ref.Address], carried = carried[len(carried)-1], carried[:len(carried)-1]
			case ref.Kind == Store:
				memory[ref.Address], latest[steps[step]/2] = step+1, step+1
				step++
			default:
				if want := latest[steps[step]/2]; memory[ref.Address] != want {
					t.Fatalf("step %d loads the store of step %d, want %d", step+1, memory[ref.Address], want)
				}
				step++
			}
		}
	})
}

func TestFreeingTheCachedRegionCopiesNothingBack(t *testing.T) {
	got := mustRead(t, programOf(func(a *Allocator) {
		fast, slow := a.Allocate(64, Fast), a.Allocate(64, Medium)
		fast.Cache(slow)
		slow.Store(0, 1)
		slow.Free()
		fast.Load(0, 1)
	}), Options{PageSize: 64})
	wantRefs(t, got, append(copying(mediumBase, fastBase, 64),
		instruction(Store, fastBase, 1), Ref{Kind: Release, Address: mediumBase, Size: 64}, instruction(Load, fastBase, 1)))
}

func TestMisuseEndsTheTrace(t *testing.T) {
	var stale *Region
	_, _, _ = readAll(programOf(func(a *Allocator) { stale = a.Allocate(1, Slow) }), Options{})
	for cause, misuse := range map[string]func(a *Allocator, fast, slow *Region){
		"Load of 2 bytes at offset 4095 is out of bounds: region 1 has 4096 bytes": func(_ *Allocator, fast, _ *Region) { fast.Load(4095, 2) },

		"Hint of 18446744073709551615 bytes": func(_ *Allocator, fast, _ *Region) { fast.Hint(2, 1<<64-1) },
		"Modify of 0 bytes":                  func(_ *Allocator, fast, _ *Region) { fast.Modify(0, 0) },
		"Store of region 2 after Free":       func(_ *Allocator, _, slow *Region) { slow.Free(); slow.Store(0, 1) },
		"Free of region 2 after Free":        func(_ *Allocator, _, slow *Region) { slow.Free(); slow.Free() },
		"Cache of region 2 after Free":       func(_ *Allocator, fast, slow *Region) { slow.Free(); fast.Cache(slow) },
		"no class 7":                         func(a *Allocator, _, _ *Region) { a.Allocate(1, 7) },
		"not 0B":                             func(a *Allocator, _, _ *Region) { a.Allocate(0, Fast) },
		"no room for another 16TiB":          func(a *Allocator, _, _ *Region) { a.Allocate(16*units.TiB, Fast) },
		"2^40 instructions":                  func(a *Allocator, _, _ *Region) { a.Compute(1); a.Compute(1<<64 - 1) },
		"region 2 cannot cache region 1":     func(_ *Allocator, fast, slow *Region) { slow.Cache(fast) },
		"smaller than a page":                func(a *Allocator, _, slow *Region) { a.Allocate(4095, Fast).Cache(slow) },
		"already caches region 2":            func(_ *Allocator, fast, slow *Region) { fast.Cache(slow); fast.Cache(slow) },
		"already cached by region 1":         func(a *Allocator, fast, slow *Region) { fast.Cache(slow); a.Allocate(4096, Fast).Cache(slow) },
		"which caches region 2":              func(_ *Allocator, fast, slow *Region) { fast.Cache(slow); fast.Load(0, 1) },
		"from the same run":                  func(_ *Allocator, fast, _ *Region) { fast.Cache(stale) },
		"from an earlier run":                func(*Allocator, *Region, *Region) { stale.Load(0, 1) },
		`panic: two\nlines`:                  func(*Allocator, *Region, *Region) { panic("two\nlines") },
		"Load of 0 bytes": func(_ *Allocator, fast, _ *Region) {
			defer func() { _ = recover() }()
			fast.Load(0, 0)
		},
	} {
		refs, _, err := readAll(programOf(func(a *Allocator) {
			fast := a.Allocate(4096, Fast)
			fast.Load(0, 1)
			misuse(a, fast, a.Allocate(4096, Slow))
			fast.Load(0, 1)
		}), Options{})
		wantBadInput(t, err, "p: ", cause)
		wantRefs(t, refs, []Ref{instruction(Load, fastBase, 1)})
	}
}

func TestProgramsThatGiveNoTrace(t *testing.T) {
	own := errors.New("own error")
	_, _, err := readAll(Program("p", func(*Allocator) error { return own }), Options{})
	if !errors.Is(err, own) {
		t.Errorf("got %v", err)
	}
	for cause, source := range map[string]Source{
		"nil":            Program("p", nil),
		"EOF":            Program("p", func(*Allocator) error { return io.EOF }),
		errEmpty.Error(): programOf(func(a *Allocator) { a.Allocate(1, Unpinned).Hint(0, 1) }),
		"without an OS":  programOf(func(a *Allocator) { a.Allocate(1, Fast).Load(0, 1) }),
	} {
		_, _, err := readAll(source, Options{Capacity: units.GiB})
		wantBadInput(t, err, cause)
	}
}

func TestProgramRunsOnlyAsFarAsItIsRead(t *testing.T) {
	loads, unwound := 0, false
	reader, err := programOf(func(a *Allocator) {
		defer func() { unwound = true }()
		r := a.Allocate(1, Fast)
		defer r.Free()
		for {
			loads++
			r.Load(0, 1)
		}
	}).Open(Options{})
	if err != nil {
		t.Fatal(err)
	}
	consume(t, reader, make([]Ref, 4), 10)
	if err := reader.Close(); err != nil || loads != 10 || !unwound {
		t.Errorf("%d loads, unwound %t, error %v", loads, unwound, err)
	}
}
