package trace

import "github.com/hmsim/hmsim/units"

// dramsim3Format is read by DRAMsim3, and by DRAMSim2 as its k6 and mase dialects.
var dramsim3Format = format{
	FormatInfo: FormatInfo{"dramsim3", "DRAMsim3 and DRAMSim2: a hex address, READ or WRITE, and a memory cycle", Filtered},
	example:    "0x2000d5c0 READ 30",
	parse:      parseDRAMsim3,
	plain:      plainDRAMsim3,
	doubt:      doubtDRAMsim3,
}

var dramsim3Kinds = newVocabulary("READ or WRITE", [...]string{
	Load: "read p_mem_rd", Fetch: "ifetch p_fetch", Store: "write p_mem_wr boff", Modify: "",
})

func parseDRAMsim3(p *parser) {
	address := p.hex("address")
	kind, ok := p.accept(dramsim3Kinds)
	// Both simulators take either half of a locked access for a read.
	if !ok && !p.acceptWord("p_lock_rd") && !p.acceptWord("p_lock_wr") {
		if kind, ok = p.accept(readOrWrite); !ok {
			p.reject("operation", dramsim3Kinds.need)
		}
		p.unusual = p.unusual || ok
	}
	at := p.cycle()
	p.emit(kind, address, 0).Time = at
}

func plainDRAMsim3(p *parser, text []byte, batch []Ref) plainRun {
	const read, write = " READ ", " WRITE "
	used, n := 0, 0
	for ; n < len(batch) && len(text)-used >= len(window{}); n++ {
		w := (*window)(text[used:])
		address, i := hexAt(w, len("0x"))
		kind, start := Load, i+len(read)
		if string(w[i:i+len(write)]) == write {
			kind, start = Store, i+len(write)
		} else if string(w[i:i+len(read)]) != read {
			break
		}
		cycle, end := decimalAt(w, start)
		at := p.clock.Time(units.Cycles(cycle))
		if string(w[:2]) != "0x" || i == len("0x") || end == start || w[end] != '\n' || at >= units.EndOfTime {
			break
		}
		batch[n].set(kind, address, 0)
		batch[n].Time = at
		used += end + 1
	}
	return plainRun{used, n, n}
}

// doubtDRAMsim3 accepts R and W, which DRAMsim3 itself does not know, only
// beside numbers that behave like cycles.
func doubtDRAMsim3(t trial) string {
	rises, falls := t.trend(func(r Ref) uint64 { return uint64(r.Time) })
	if t.unusual && (falls > 0 || (rises == 0 && t.refs[0].Time != 0)) {
		return "an unsupported format with a size in its third column"
	}
	return ""
}
