package program_test

import (
	"errors"
	"io"
	"testing"

	"pgregory.net/rapid"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

// Where the classes' addresses begin.
const (
	fastBase   units.Address = 1 << 44
	mediumBase units.Address = 2 << 44
	slowBase   units.Address = 3 << 44
)

func programOf(run func(*trace.Allocator)) trace.Source {
	return trace.Program("p", func(a *trace.Allocator) error { run(a); return nil })
}

// instruction is a reference that is an instruction of its own.
func instruction(kind trace.Kind, address units.Address, size uint32) trace.Ref {
	return trace.Ref{Kind: kind, Address: address, Size: size, Instructions: 1}
}

func TestProgramEmitsWhatItDoes(t *testing.T) {
	source := programOf(func(a *trace.Allocator) {
		first, second, slow := a.Allocate(10, trace.Fast), a.Allocate(5000, trace.Fast), a.Allocate(units.TiB, trace.Slow)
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
		a.Allocate(1, trace.Fast).Load(0, 1)
	})
	const mib2 = 2 << 20
	for range 2 {
		tracetest.WantRefs(t, tracetest.MustRead(t, source, trace.Options{}), []trace.Ref{
			{Kind: trace.Hint, Address: fastBase + 4096, Size: 5000},
			{Kind: trace.Load, Address: fastBase + 2, Size: 8, Instructions: 10},
			instruction(trace.Store, fastBase+4096+4999, 1),
			{Kind: trace.Load, Address: fastBase, Size: 1},
			{Kind: trace.Modify, Address: fastBase, Size: 4},
			instruction(trace.Store, slowBase+1<<30-8, 8),
			{Kind: trace.Store, Address: slowBase + 1<<30, Size: 16},
			{Kind: trace.Release, Address: fastBase + 4096, Size: 8192},
			{Kind: trace.Release, Address: slowBase + 1<<30 - mib2, Size: mib2},
			{Kind: trace.Release, Address: slowBase + 1<<30, Size: mib2},
			instruction(trace.Load, fastBase+4096, 1),
		})
	}
}

func TestRegionsArePinnedToTheirClass(t *testing.T) {
	for class := trace.Unpinned; class <= 6; class++ {
		refs, info, err := tracetest.ReadAll(programOf(func(a *trace.Allocator) {
			whole := a.Allocate(16*units.TiB, class)
			whole.Load(0, 1)
			whole.Load(whole.Size()-1, 1)
		}), trace.Options{})
		if err != nil || tracetest.ClassAt(info, refs[0].Address) != class || tracetest.ClassAt(info, refs[1].Address) != class || !info.Advises {
			t.Errorf("class %d: %+v with %+v, error %v", class, refs, info, err)
		}
	}
}

// copying is the traffic that copies some lines.
func copying(from, to units.Address, sizes ...uint32) (refs []trace.Ref) {
	for i, size := range sizes {
		offset := units.Address(64 * i)
		refs = append(refs, instruction(trace.Load, from+offset, size), instruction(trace.Store, to+offset, size))
	}
	return refs
}

func TestCacheCopiesPagesInAndDirtyOnesBack(t *testing.T) {
	// Pages have two lines. The slow region ends 8 bytes into its fourth page.
	got := tracetest.MustRead(t, programOf(func(a *trace.Allocator) {
		fast, slow := a.Allocate(256, trace.Fast), a.Allocate(392, trace.Slow)
		fast.Cache(slow)
		slow.Store(8, 8)
		slow.Load(120, 16)
		slow.Load(256, 8)
		slow.Modify(384, 8)
		fast.Free()
		slow.Load(0, 8)
	}), trace.Options{PageSize: 128})

	var want []trace.Ref
	then := func(refs ...trace.Ref) { want = append(want, refs...) }
	then(copying(slowBase, fastBase, 64, 64)...)
	then(instruction(trace.Store, fastBase+8, 8), instruction(trace.Load, fastBase+120, 8))
	then(copying(slowBase+128, fastBase+128, 64, 64)...)
	then(trace.Ref{Kind: trace.Load, Address: fastBase + 128, Size: 8})
	// The hand clears both slots and takes the first, which was written.
	then(copying(fastBase, slowBase, 64, 64)...)
	then(copying(slowBase+256, fastBase, 64, 64)...)
	then(instruction(trace.Load, fastBase, 8))
	then(copying(slowBase+384, fastBase+128, 8)...)
	then(instruction(trace.Modify, fastBase+128, 8))
	then(copying(fastBase+128, slowBase+384, 8)...)
	then(trace.Ref{Kind: trace.Release, Address: fastBase, Size: 256}, instruction(trace.Load, slowBase, 8))
	tracetest.WantRefs(t, got, want)
}

// Following the copies must lead each load to the latest store, through two caches and after they are freed.
func TestCachesLoseNoStore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const lines = 8
		steps := rapid.SliceOfN(rapid.IntRange(0, 2*lines-1), 30, 100).Draw(t, "steps")
		first, freeAt := rapid.IntRange(0, 1).Draw(t, "freed first"), rapid.IntRange(0, len(steps)-2).Draw(t, "free at")
		refs, _, err := tracetest.ReadAll(programOf(func(a *trace.Allocator) {
			caches, slow := []*trace.Region{a.Allocate(2*64, trace.Fast), a.Allocate(3*64, trace.Medium)}, a.Allocate(lines*64, trace.Slow)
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
		}), trace.Options{PageSize: 64})
		if err != nil {
			t.Fatal(err)
		}
		memory, latest, step := map[units.Address]int{}, [lines]int{}, 0
		// A copy through a cache can miss in it, so copies nest. A store that misses waits for another copy.
		var carried []int
		for _, ref := range refs {
			switch {
			case ref.Kind == trace.Release:
				for offset := range units.Address(ref.Size / 64) {
					memory[ref.Address+offset*64] = -1
				}
			case ref.Size == 64 && ref.Kind == trace.Load:
				carried = append(carried, memory[ref.Address])
			case ref.Size == 64:
				memory[ref.Address], carried = carried[len(carried)-1], carried[:len(carried)-1]
			case ref.Kind == trace.Store:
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
	got := tracetest.MustRead(t, programOf(func(a *trace.Allocator) {
		fast, slow := a.Allocate(64, trace.Fast), a.Allocate(64, trace.Medium)
		fast.Cache(slow)
		slow.Store(0, 1)
		slow.Free()
		fast.Load(0, 1)
	}), trace.Options{PageSize: 64})
	tracetest.WantRefs(t, got, append(copying(mediumBase, fastBase, 64),
		instruction(trace.Store, fastBase, 1), trace.Ref{Kind: trace.Release, Address: mediumBase, Size: 64}, instruction(trace.Load, fastBase, 1)))
}

func TestMisuseEndsTheTrace(t *testing.T) {
	var stale *trace.Region
	_, _, _ = tracetest.ReadAll(programOf(func(a *trace.Allocator) { stale = a.Allocate(1, trace.Slow) }), trace.Options{})
	for cause, misuse := range map[string]func(a *trace.Allocator, fast, slow *trace.Region){
		"Load of 2 bytes at offset 4095 is out of bounds: region 1 has 4096 bytes": func(_ *trace.Allocator, fast, _ *trace.Region) { fast.Load(4095, 2) },

		"Hint of 18446744073709551615 bytes": func(_ *trace.Allocator, fast, _ *trace.Region) { fast.Hint(2, 1<<64-1) },
		"Modify of 0 bytes":                  func(_ *trace.Allocator, fast, _ *trace.Region) { fast.Modify(0, 0) },
		"Store of region 2 after Free":       func(_ *trace.Allocator, _, slow *trace.Region) { slow.Free(); slow.Store(0, 1) },
		"Free of region 2 after Free":        func(_ *trace.Allocator, _, slow *trace.Region) { slow.Free(); slow.Free() },
		"Cache of region 2 after Free":       func(_ *trace.Allocator, fast, slow *trace.Region) { slow.Free(); fast.Cache(slow) },
		"no class 7":                         func(a *trace.Allocator, _, _ *trace.Region) { a.Allocate(1, 7) },
		"not 0B":                             func(a *trace.Allocator, _, _ *trace.Region) { a.Allocate(0, trace.Fast) },
		"no room for another 16TiB":          func(a *trace.Allocator, _, _ *trace.Region) { a.Allocate(16*units.TiB, trace.Fast) },
		"2^40 instructions":                  func(a *trace.Allocator, _, _ *trace.Region) { a.Compute(1); a.Compute(1<<64 - 1) },
		"region 2 cannot cache region 1":     func(_ *trace.Allocator, fast, slow *trace.Region) { slow.Cache(fast) },
		"smaller than a page":                func(a *trace.Allocator, _, slow *trace.Region) { a.Allocate(4095, trace.Fast).Cache(slow) },
		"already caches region 2":            func(_ *trace.Allocator, fast, slow *trace.Region) { fast.Cache(slow); fast.Cache(slow) },
		"already cached by region 1": func(a *trace.Allocator, fast, slow *trace.Region) {
			fast.Cache(slow)
			a.Allocate(4096, trace.Fast).Cache(slow)
		},
		"which caches region 2": func(_ *trace.Allocator, fast, slow *trace.Region) { fast.Cache(slow); fast.Load(0, 1) },
		"from the same run":     func(_ *trace.Allocator, fast, _ *trace.Region) { fast.Cache(stale) },
		"from an earlier run":   func(*trace.Allocator, *trace.Region, *trace.Region) { stale.Load(0, 1) },
		`panic: two\nlines`:     func(*trace.Allocator, *trace.Region, *trace.Region) { panic("two\nlines") },
		"Load of 0 bytes": func(_ *trace.Allocator, fast, _ *trace.Region) {
			defer func() { _ = recover() }()
			fast.Load(0, 0)
		},
	} {
		refs, _, err := tracetest.ReadAll(programOf(func(a *trace.Allocator) {
			fast := a.Allocate(4096, trace.Fast)
			fast.Load(0, 1)
			misuse(a, fast, a.Allocate(4096, trace.Slow))
			fast.Load(0, 1)
		}), trace.Options{})
		tracetest.WantBadInput(t, err, "p: ", cause)
		tracetest.WantRefs(t, refs, []trace.Ref{instruction(trace.Load, fastBase, 1)})
	}
}

func TestProgramsThatGiveNoTrace(t *testing.T) {
	own := errors.New("own error")
	_, _, err := tracetest.ReadAll(trace.Program("p", func(*trace.Allocator) error { return own }), trace.Options{})
	if !errors.Is(err, own) {
		t.Errorf("got %v", err)
	}
	for cause, source := range map[string]trace.Source{
		"nil":                   trace.Program("p", nil),
		"EOF":                   trace.Program("p", func(*trace.Allocator) error { return io.EOF }),
		memref.ErrEmpty.Error(): programOf(func(a *trace.Allocator) { a.Allocate(1, trace.Unpinned).Hint(0, 1) }),
		"without an OS":         programOf(func(a *trace.Allocator) { a.Allocate(1, trace.Fast).Load(0, 1) }),
	} {
		_, _, err := tracetest.ReadAll(source, trace.Options{Capacity: units.GiB})
		tracetest.WantBadInput(t, err, cause)
	}
}

func TestProgramRunsOnlyAsFarAsItIsRead(t *testing.T) {
	loads, unwound := 0, false
	reader, err := programOf(func(a *trace.Allocator) {
		defer func() { unwound = true }()
		r := a.Allocate(1, trace.Fast)
		defer r.Free()
		for {
			loads++
			r.Load(0, 1)
		}
	}).Open(trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tracetest.Consume(t, reader, make([]trace.Ref, 4), 10)
	if err := reader.Close(); err != nil || loads != 10 || !unwound {
		t.Errorf("%d loads, unwound %t, error %v", loads, unwound, err)
	}
}
