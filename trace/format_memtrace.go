package trace

// memtraceFormat is that of the memtrace tool of Ewha Womans University.
var memtraceFormat = format{
	FormatInfo: FormatInfo{"memtrace", "memtrace: readi, readd or write, a hex address and a size", Processor},
	example:    "readd 0x4a2f10 8",
	parse:      parseMemtrace,
}

var memtraceKinds = newVocabulary("readi, readd or write", [...]string{Load: "readd", Fetch: "readi", Store: "write", Modify: ""})

func parseMemtrace(p *parser) { p.programAccess(p.operation(memtraceKinds)) }
