package trace

import "regexp"

// lackeyFormat is the output of Valgrind's lackey tool with --trace-mem=yes.
var lackeyFormat = format{
	FormatInfo: FormatInfo{"lackey", "Valgrind lackey: I, L, S or M, a hex address and a size", Processor},
	example:    "I  0401ab70,3",
	parse:      parseLackey,
}

var (
	lackeyKinds  = newVocabulary("I, L, S or M", [...]string{Load: "l", Fetch: "i", Store: "s", Modify: "m"})
	valgrindLine = regexp.MustCompile(`^==\d+==`)
)

func parseLackey(p *parser) {
	kind, ok := p.accept(lackeyKinds)
	if !ok {
		if p.acceptWord("sb") {
			p.hex("superblock address")
		} else {
			p.reject("operation", lackeyKinds.need)
		}
		return
	}
	address, size := p.hex("address"), p.number("size")
	switch {
	case size == 0 || size > MaxSize:
		p.fail("size %d is not from 1 to %d", size, MaxSize)
	case address+size-1 < address:
		p.fail("the access runs past the last 64-bit address")
	}
	// Data belongs to the fetch before it. Without fetches, each access is an instruction.
	var instructions uint64
	if kind == Fetch || !p.fetched {
		instructions, p.fetched = 1, kind == Fetch
	}
	p.emit(kind, address, instructions).Size = uint32(size)
}
