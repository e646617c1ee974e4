package trace

import (
	"encoding/binary"
	"fmt"
)

// champsimFormat has one record for each instruction, and no header.
var champsimFormat = binaryFormat{
	FormatInfo: FormatInfo{"champsim", "ChampSim: 64-byte binary records, each an instruction with its loads and stores", Processor},
	fits:       func(sample []byte) bool { return champsimRecordSize(sample) != 0 },
	start:      startChampSim,
}

// Offsets in a record. An address of zero marks an unused slot.
const (
	champsimBranch = 8
	champsimTaken  = 9
	champsimStores = 16
	champsimLoads  = 32
	champsimSize   = 64
	// champsimLongest bounds the records of forks that are recognised, to be refused.
	champsimLongest = 1024
)

func isChampSimRecord(record []byte) bool {
	return binary.LittleEndian.Uint64(record) != 0 && record[champsimBranch] <= 1 && record[champsimTaken] <= 1
}

// champsimRecordSize returns the shortest stride at which a sample reads as a
// running program, or 0.
func champsimRecordSize(sample []byte) int {
	for size := champsimSize; size <= champsimLongest; size += 8 {
		if runsLikeAProgram(sample, size) {
			return size
		}
	}
	return 0
}

// runsLikeAProgram needs valid records, in most of which the instruction lies
// just past the one before or a taken branch explains why not, and few slots are used.
func runsLikeAProgram(sample []byte, size int) bool {
	const longestInstruction, zeroPage = 16, 4096
	records, typical := len(sample)/size, 0
	var previous uint64
	jumped := true
	for i := range records {
		record := sample[i*size:]
		ip := binary.LittleEndian.Uint64(record)
		if !isChampSimRecord(record) || ip < zeroPage {
			return false
		}
		// An instruction with a repeat prefix follows itself.
		repeats := ip == previous && string(record[:size]) != string(sample[(i-1)*size:i*size])
		follows := jumped || repeats || ip-previous-1 < longestInstruction
		if follows && usedSlots(record[champsimStores:champsimSize]) <= 2 {
			typical++
		}
		previous, jumped = ip, record[champsimTaken] == 1
	}
	return records >= 2 && 2*typical > records
}

func usedSlots(slots []byte) (used uint64) {
	for ; len(slots) > 0; slots = slots[8:] {
		used += bitIf(binary.LittleEndian.Uint64(slots) != 0, 1)
	}
	return used
}

func startChampSim(r *binaryReader) (decoder, error) {
	if size := champsimRecordSize(r.content.sample()); size > champsimSize {
		return nil, fmt.Errorf("this looks like a ChampSim trace with records of %d bytes, as from CloudSuite or a fork; only those of %d bytes can be read",
			size, champsimSize)
	}
	return func(int) error {
		record, err := r.begin(champsimSize)
		if err != nil {
			return err
		}
		ip := binary.LittleEndian.Uint64(record)
		if !isChampSimRecord(record) {
			return fmt.Errorf("bad champsim record: instruction address %#x with branch flags %d and %d; are the records longer than %d bytes?",
				ip, record[champsimBranch], record[champsimTaken], champsimSize)
		}
		r.emit(Fetch, ip, 1)
		r.emitSlots(Load, record[champsimLoads:])
		r.emitSlots(Store, record[champsimStores:champsimLoads])
		return nil
	}, nil
}

func (r *binaryReader) emitSlots(kind Kind, slots []byte) {
	for ; len(slots) > 0; slots = slots[8:] {
		if address := binary.LittleEndian.Uint64(slots); address != 0 {
			r.emit(kind, address, 0)
		}
	}
}
