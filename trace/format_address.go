package trace

// addressFormat covers course traces and the memory traces of Ramulator 1 and 2.
var addressFormat = format{
	FormatInfo: FormatInfo{"address", "a hex address and R or W; or LD or ST and an address, decimal unless it has 0x", Processor},
	example:    "0x41f7a0 R",
	parse:      parseAddress,
}

var (
	readOrWrite = newVocabulary("R or W", [...]string{Load: "r read", Store: "w write", Modify: ""})
	loadOrStore = newVocabulary("LD or ST", [...]string{Load: "ld", Store: "st", Modify: ""})
)

func parseAddress(p *parser) {
	if classes[p.text[p.open()]] == letter {
		if kind, ok := p.accept(loadOrStore); ok {
			p.emit(kind, p.number("address"), 1)
			return
		}
	}
	address := p.hex("address")
	p.emit(p.operation(readOrWrite), address, 1)
}
