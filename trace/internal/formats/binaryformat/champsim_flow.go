package binaryformat

import (
	"slices"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

// The registers that ChampSim's trace_instruction.h names. An unused slot is 0.
const (
	champsimStackPointer       = 6
	champsimFlags              = 25
	champsimInstructionPointer = 26
)

// A champsimFlow follows loaded values through registers.
type champsimFlow struct {
	// references counts those so far, and behind has for each register the number of the latest load that it came from.
	references uint64
	behind     [256]uint64
}

// follow gives the loads of one instruction their dependence. The format does not say which of the
// registers read make the address, so a store, which also reads its data, gets none.
func (f *champsimFlow) follow(read, written []byte, refs []memref.Ref) {
	var address, result uint64
	for _, register := range read {
		// An instruction that loads, sets the flags and writes back a register is adding to that register.
		if !slices.Contains(written, champsimFlags) || !slices.Contains(written, register) {
			address = max(address, f.behind[register])
		}
		result = max(result, f.behind[register])
	}
	for i := range refs {
		if f.references++; refs[i].Kind != memref.Load {
			continue
		}
		if result = f.references; address != 0 && f.references-address <= memref.Reach {
			refs[i].DependsOn = uint16(f.references - address)
		}
	}
	for _, register := range written {
		// A pop or a return moves these two without waiting for its data.
		if register != 0 && register != champsimStackPointer && register != champsimInstructionPointer {
			f.behind[register] = result
		}
	}
}
