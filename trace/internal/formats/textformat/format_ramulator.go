package textformat

import (
	"slices"

	"github.com/hmsim/hmsim/trace/internal/formats/lexer"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// ramulatorCPUFormat is Ramulator's cache-filtered CPU trace.
var ramulatorCPUFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "ramulator-cpu", Level: memref.Filtered,
		Description: "Ramulator CPU trace: instructions skipped, address read, optional address written back",
	},
	Example: "3 20734016",
	parse:   parseRamulatorCPU,
	plain:   plainRamulatorCPU,
	doubt:   doubtRamulatorCPU,
}

// maxGap bounds the instructions between two references, so that sums of them fit 64 bits.
const maxGap = 1 << 40

func parseRamulatorCPU(p *parser) {
	gap := p.Number("instruction count")
	if gap > maxGap {
		p.Fail("instruction count %d is above the limit of %d", gap, uint64(maxGap))
	}
	p.Emit(memref.Load, ramulatorAddress(p, "address"), gap+1)
	if p.More() {
		p.Emit(memref.Store, ramulatorAddress(p, "write-back address"), 0)
	}
}

func plainRamulatorCPU(_ *parser, text []byte, batch []memref.Ref) (run plainRun) {
	addressFollows := func(w *lexer.Window, i uint8) bool { return w[i] == ' ' && w[i+1]-'1' < 9 }
	for run.refs+2 <= len(batch) && len(text)-run.bytes >= len(lexer.Window{}) {
		w, n := (*lexer.Window)(text[run.bytes:]), run.refs
		gap, end := lexer.DecimalAt(w, 0)
		if end == 0 || gap > maxGap || !addressFollows(w, end) {
			break
		}
		address, end := lexer.DecimalAt(w, end+1)
		if memref.Set(&batch[n], memref.Load, address, gap+1); addressFollows(w, end) {
			n++
			address, end = lexer.DecimalAt(w, end+1)
			memref.Set(&batch[n], memref.Store, address, 0)
		}
		if w[end] != '\n' {
			break
		}
		run = plainRun{run.bytes + int(end) + 1, run.lines + 1, n + 1}
	}
	return run
}

// ramulatorAddress refuses a leading zero: Ramulator 1 reads it as octal,
// Ramulator 2 as decimal, and whoever wrote it probably meant hex.
func ramulatorAddress(p *parser, name string) uint64 {
	if p.AtLeadingZero() {
		p.Reject(name, "clearly decimal or hex: drop the leading zero, or write 0x")
	}
	return p.Number(name)
}

// doubtRamulatorCPU knows other traces that are also two or three numbers a line.
func doubtRamulatorCPU(t trial) string {
	t.refs = slices.DeleteFunc(slices.Clone(t.refs), func(r memref.Ref) bool { return r.Kind != memref.Load })
	rises, falls := t.trend(func(r memref.Ref) uint64 { return r.Instructions })
	var addressBits units.Address
	for _, load := range t.refs {
		addressBits |= load.Address
	}
	switch {
	case addressBits == 1:
		return "an unsupported format with a write flag in its second column, such as HybridSim's"
	case len(t.refs) >= beyondChance && addressBits < 1024 && addressBits%2 == 1:
		return "an unsupported format with something smaller than addresses in its second column"
	case rises >= beyondChance && falls == 0:
		return "an unsupported format with a time or a row number in its first column"
	case t.headerBegins("time", "cycle", "tick", "page", "addr", "block", "lba", "pid", "index"):
		return "an unsupported table, as its header suggests"
	}
	return ""
}
