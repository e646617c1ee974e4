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
	const prefix, read, write = "0x", " READ ", " WRITE "
	used, n := 0, 0
	for ; n < len(batch) && len(text)-used >= len(window{}); n++ {
		w := (*window)(text[used:])
		address, i := hexAt(w, uint8(len(prefix)))
		if string(w[:len(prefix)]) != prefix || int(i) == len(prefix) {
			break
		}
		kind, start := Load, i+uint8(len(read))
		if string(w[i:][:len(write)]) == write {
			kind, start = Store, i+uint8(len(write))
		} else if string(w[i:][:len(read)]) != read {
			break
		}
		ref := &batch[n]
		ref.set(kind, address, 0)
		cycle, end := decimalAt(w, start)
		if ref.Time = p.clock.Time(units.Cycles(cycle)); end == start || w[end] != '\n' || ref.Time >= units.EndOfTime {
			break
		}
		used += int(end) + 1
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
