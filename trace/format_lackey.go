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
