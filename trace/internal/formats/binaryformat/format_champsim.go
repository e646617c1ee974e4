package binaryformat

import (
	"encoding/binary"
	"fmt"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

// champsimFormat has one record for each instruction, and no header.
var champsimFormat = Format{
	FormatInfo: memref.FormatInfo{
		Name: "champsim", Level: memref.Processor,
		Description: "ChampSim: 64-byte binary records, each an instruction with its loads and stores",
	},
	Fits:  func(sample []byte) bool { return champsimRecordSize(sample) != 0 },
	Start: startChampSim,
}

// Offsets in a record. An address of zero marks an unused slot.
const (
	champsimBranch  = 8
	champsimTaken   = 9
	champsimWritten = 10
	champsimRead    = 12
	champsimStores  = 16
	champsimLoads   = 32
	champsimSize    = 64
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

func usedSlots(slots []byte) (used int) {
	for ; len(slots) > 0; slots = slots[8:] {
		if binary.LittleEndian.Uint64(slots) != 0 {
			used++
		}
	}
	return used
}

func startChampSim(p *Pass) (Decoder, error) {
	if size := champsimRecordSize(Sample(p.content)); size > champsimSize {
		return nil, fmt.Errorf("this looks like a ChampSim trace with records of %d bytes, as from CloudSuite or a fork; only those of %d bytes can be read",
			size, champsimSize)
	}
	p.Info.Dependent = true
	var flow champsimFlow
	return func(int) error {
		record, err := p.Begin(champsimSize)
		if err != nil {
			return err
		}
		ip := binary.LittleEndian.Uint64(record)
		if !isChampSimRecord(record) {
			return fmt.Errorf("bad champsim record: instruction address %#x with branch flags %d and %d; are the records longer than %d bytes?",
				ip, record[champsimBranch], record[champsimTaken], champsimSize)
		}
		first := len(p.Refs)
		p.Emit(memref.Fetch, ip, 1)
		p.emitSlots(memref.Load, record[champsimLoads:])
		p.emitSlots(memref.Store, record[champsimStores:champsimLoads])
		flow.follow(record[champsimRead:champsimStores], record[champsimWritten:champsimRead], p.Refs[first:])
		return nil
	}, nil
}

func (p *Pass) emitSlots(kind memref.Kind, slots []byte) {
	for ; len(slots) > 0; slots = slots[8:] {
		if address := binary.LittleEndian.Uint64(slots); address != 0 {
			p.Emit(kind, address, 0)
		}
	}
}
