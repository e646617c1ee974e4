package akitaport

import (
	"fmt"
	"slices"

	"github.com/sarchlab/akita/v5/mem/memprotocol"
	"github.com/sarchlab/akita/v5/sim/messaging"

	"github.com/hmsim/hmsim/units"
)

// An access is a request on its way to its response.
type access struct {
	memory   *Memory
	response messaging.Msg
	task     uint64
	arrived  units.Time

	write bool
	// The bytes from next to end have yet to go to the controller. Their mask may be nil.
	next, end units.Address
	mask      []bool
	// pending counts the lines sent whose time is unknown, and due is the latest of the others.
	pending int
	due     units.Time
}

// open reads or writes the data at once, so that no reordering in the controller can affect it.
func (m *Memory) open(request messaging.Msg) (*access, error) {
	a := &access{
		memory: m, due: m.timeline.Now(),
		response: messaging.Msg{ID: m.simulation.NewID(), Src: m.top.AsRemote(), Dst: request.Src, RspTo: request.ID},
	}
	switch payload := request.Payload.(type) {
	case memprotocol.ReadReq:
		if err := a.cover(payload.Address, payload.AccessByteSize); err != nil {
			return nil, err
		}
		data := m.storage.Read(payload.Address, payload.AccessByteSize)
		a.response.Payload, a.response.TrafficBytes = memprotocol.DataReadyRsp{Data: data}, headerBytes+len(data)
	case memprotocol.WriteReq:
		if err := a.cover(payload.Address, uint64(len(payload.Data))); err != nil {
			return nil, err
		}
		if payload.DirtyMask != nil && len(payload.DirtyMask) != len(payload.Data) {
			return nil, fmt.Errorf("a write of %d bytes has a mask of %d", len(payload.Data), len(payload.DirtyMask))
		}
		m.store(payload)
		a.write, a.mask = true, payload.DirtyMask
		a.response.Payload, a.response.TrafficBytes = memprotocol.WriteDoneRsp{}, headerBytes
	default:
		return nil, fmt.Errorf("%T is neither a read nor a write", payload)
	}
	a.task = m.simulation.TaskTracker().StartReqIn(m, request)
	return a, nil
}

// headerBytes is what Akita's own memories add to the size of a response.
const headerBytes = 4

func (a *access) cover(address, size uint64) error {
	capacity := a.memory.sizes.Total()
	if size == 0 || size > uint64(capacity) || address > uint64(capacity)-size {
		return fmt.Errorf("%d bytes at %#x are not a part of the %v of memory", size, address, capacity)
	}
	a.next, a.end = units.Address(address), units.Address(address+size)
	return nil
}

func (m *Memory) store(write memprotocol.WriteReq) {
	data := write.Data
	if write.DirtyMask != nil {
		data = m.storage.Read(write.Address, uint64(len(data)))
		for i, dirty := range write.DirtyMask {
			if dirty {
				data[i] = write.Data[i]
			}
		}
	}
	m.storage.Write(write.Address, data)
}

// takeLine passes over the bytes in the next line, and reports whether the access needs any of them.
func (a *access) takeLine() (needed bool) {
	const lineSize = units.Address(units.LineSize)
	size := min(a.end-a.next, lineSize-a.next%lineSize)
	a.next += size
	if a.mask == nil {
		return true
	}
	needed, a.mask = slices.Contains(a.mask[:size], true), a.mask[size:]
	return needed
}
