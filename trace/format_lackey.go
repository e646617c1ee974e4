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
	p.programAccess(kind)
}

// programAccess reads the hex address and the size that end a record.
func (p *parser) programAccess(kind Kind) {
	address, size := p.hex("address"), p.number("size")
	if p.checkAccess(address, size); p.complete() {
		p.emit(kind, address, p.instructionsOf(kind)).Size = uint32(size)
	}
}

// instructionsOf gives data to the fetch before it. Without fetches, each access is an instruction.
func (p *parser) instructionsOf(kind Kind) uint64 {
	if kind != Fetch && p.fetched {
		return 0
	}
	p.fetched = kind == Fetch
	return 1
}
