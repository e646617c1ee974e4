package hmt

import (
	"encoding/binary"

	"github.com/hmsim/hmsim/trace/internal/formats/varint"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// longestPlain is a tag, a link of two bytes, the eight that are read for an address, instructions and a size.
const longestPlain = 1 + 2 + 8 + 1 + 1

// decodePlain is a short cut through the usual references of a processor's trace: they have small
// numbers, and neither a time nor an extra field. It stops before any other, and returns how many it stored.
func (d *decoder) decodePlain(refs []memref.Ref) (n int) {
	data, streams, dependent := d.block.Data[d.block.Pos:], &d.history.streams, d.header.Dependent
	if d.time >= units.EndOfTime {
		return 0
	}
	for ; n < len(refs) && len(data) >= longestPlain; n++ {
		record := (*[longestPlain]byte)(data)
		tag, at := record[0], uint(1)
		if tag&(tagTime|tagExtra|uint8(memref.Hint)) != 0 {
			break
		}
		kind, link := memref.Kind(tag&tagKind), uint(0)
		index := uint(fetchStream)
		if kind != memref.Fetch {
			if dependent {
				if link, at = uint(record[1]), 2; link >= 0x80 {
					if link, at = link&0x7f|uint(record[2])<<7, 3; record[2] >= 0x80 {
						break
					}
				}
			}
			index = link % dataStreams
		}
		stream := &streams[index]
		difference, length := uint64(record[at]), 1
		if difference >= 0x80 {
			if difference, length = varint.Short(binary.LittleEndian.Uint64(record[at:])); length > 8 {
				break
			}
		}
		at += uint(length)
		address, size := stream.expected+varint.Unzigzag(difference), stream.size
		instructions, small := uint64(tag&tagInstruction)/tagInstruction, byte(0)
		if tag&tagInstructions != 0 {
			instructions, small = uint64(record[at]), record[at]
			at++
		}
		if tag&tagSize != 0 {
			size, small = uint32(record[at]), small|record[at]
			at++
		}
		if small >= 0x80 || size-1 >= memref.MaxSize || address > highestSafeAddress {
			break
		}
		stream.size = size
		stream.expected = address + stream.step(kind)
		ref := &refs[n]
		*ref = memref.Ref{}
		ref.Address, ref.Time, ref.Instructions, ref.Size = units.Address(address), d.time, instructions, size
		ref.Volume, ref.Kind, ref.DependsOn = d.history.volume, kind, uint16(link/dataStreams)
		data = data[at:]
	}
	d.block.Pos = len(d.block.Data) - len(data)
	return n
}
