package hmt

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"

	"github.com/hmsim/hmsim/trace/internal/formats/binaryformat"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// The summary has a footprint for each page size from 4 KiB to 2 MiB.
const (
	smallestShift = 12
	pageSizes     = 10
	summarySize   = 8 + 8*pageSizes + 4
)

// A summary is the end record. It has a size and a checksum of its own, so it can be read before the blocks.
type summary struct {
	count uint64
	// footprints are 0 where they are not known.
	footprints [pageSizes]uint64
}

func endSize(version uint16) int {
	if version == 1 {
		return 8
	}
	return summarySize
}

func (s summary) encode() []byte {
	out := binary.LittleEndian.AppendUint64(nil, s.count)
	for _, pages := range s.footprints {
		out = binary.LittleEndian.AppendUint64(out, pages)
	}
	return binary.LittleEndian.AppendUint32(out, crc32.Checksum(out, castagnoli))
}

// peekSummary returns an empty summary if the file's end is out of reach or damaged. Reading on will tell of damage.
func peekSummary(p *binaryformat.Pass) (s summary) {
	const chunkChecksum = 4
	var tail [summarySize + chunkChecksum]byte
	fields := tail[:summarySize-4]
	if !p.Tail(tail[:]) || binary.LittleEndian.Uint32(tail[len(fields):]) != crc32.Checksum(fields, castagnoli) {
		return s
	}
	s.count = binary.LittleEndian.Uint64(fields)
	for i := range s.footprints {
		s.footprints[i] = binary.LittleEndian.Uint64(fields[8+8*i:])
	}
	return s
}

func (s summary) footprint(pageSize units.Bytes) uint64 {
	if i := pageSize.Shift() - smallestShift; i < pageSizes {
		return s.footprints[i]
	}
	return 0
}

// A pageSet holds the pages of the smallest size that a trace has touched, each as its volume and then its number.
type pageSet struct {
	// groups has a bit for each of 64 neighbours. It is given up for a trace so sparse that it would fill the host.
	groups  map[pageGroup]uint64
	tooMany bool
	// recent spares most references the map. It has a page's number plus one, and only of the first volume.
	recent [1024]uint64
}

type pageGroup struct {
	volume memref.Volume
	first  uint64
}

func (s *pageSet) add(ref *memref.Ref) {
	first, last := uint64(ref.Address)>>smallestShift, (uint64(ref.Address)+uint64(ref.Size-1))>>smallestShift
	if first != last || ref.Volume != 0 || s.recent[first%uint64(len(s.recent))] != first+1 {
		s.insert(ref.Volume, first, last)
	}
}

func (s *pageSet) insert(volume memref.Volume, first, last uint64) {
	const mostGroups = 1 << 19
	if s.tooMany = s.tooMany || len(s.groups) >= mostGroups; s.tooMany {
		s.groups = nil
		return
	}
	if s.groups == nil {
		s.groups = map[pageGroup]uint64{}
	}
	for page := first; page <= last; page++ {
		s.groups[pageGroup{volume, page &^ 63}] |= 1 << (page % 64)
	}
	if volume == 0 {
		s.recent[first%uint64(len(s.recent))] = first + 1
	}
}

func (s *pageSet) footprints() (pages [pageSizes]uint64) {
	for order := range pages {
		larger := map[pageGroup]uint64{}
		for group, members := range s.groups {
			for ; members != 0; members &= members - 1 {
				page := (group.first + uint64(bits.TrailingZeros64(members))) >> order
				larger[pageGroup{group.volume, page &^ 63}] |= 1 << (page % 64)
			}
		}
		for _, members := range larger {
			pages[order] += uint64(bits.OnesCount64(members))
		}
	}
	return pages
}
