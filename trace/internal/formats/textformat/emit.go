package textformat

import (
	"math"

	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// maxRequestPages bounds the references that one record stands for.
const maxRequestPages = 1 << 20

// emitPages appends a load for each of count pages.
func (p *parser) emitPages(first, count uint64) {
	shift := p.options.PageSize.Shift()
	if highest := uint64(math.MaxUint64) >> shift; first > highest || count > highest-first+1 {
		p.Fail("page %d lies beyond 64-bit addresses with pages of %s", first, p.options.PageSize)
	}
	setPages(p.Extend(int(p.expansion(count))), first, shift)
}

// setPages makes refs loads of consecutive pages.
func setPages(refs []memref.Ref, first uint64, shift uint) {
	for i := range refs {
		memref.Set(&refs[i], memref.Load, (first+uint64(i))<<(shift&63), 0)
	}
}

// checkAccess checks the bytes that one reference of a program covers.
func (p *parser) checkAccess(address, size uint64) {
	if size-1 >= memref.MaxSize || address+size-1 < address {
		p.rejectAccess(size)
	}
}

func (p *parser) rejectAccess(size uint64) {
	if size-1 >= memref.MaxSize {
		p.Fail("size %d is not from 1 to %d", size, memref.MaxSize)
	}
	p.Fail("the access runs past the last 64-bit address")
}

// checkRequest checks a request to storage, and returns how many pages it overlaps.
func (p *parser) checkRequest(first, size uint64) uint64 {
	if size == 0 {
		return 0
	}
	last, shift := first+size-1, p.options.PageSize.Shift()
	if last < first {
		p.Fail("the request runs past the last 64-bit address")
	}
	return p.expansion(last>>shift - first>>shift + 1)
}

// emitRequest appends a copy of request for each page that its size bytes
// overlap, cut down to the bytes in that page.
func (p *parser) emitRequest(request memref.Ref, size uint64) {
	first := uint64(request.Address)
	last := first + size - 1
	for range p.checkRequest(first, size) {
		end := min(first|uint64(p.options.PageSize-1), last)
		request.Address, request.Size = units.Address(first), uint32(end-first+1)
		p.Refs = append(p.Refs, request)
		first = end + 1
	}
}

// expansion returns for how many pages of a request to emit a reference.
func (p *parser) expansion(pages uint64) uint64 {
	if pages > maxRequestPages {
		p.Fail("the request covers %d pages; the limit is %d", pages, maxRequestPages)
	}
	switch {
	case p.Fault != nil:
		return 0
	case p.sampling:
		return min(pages, 1)
	}
	return pages
}

// programAccess reads the hex address and the size that end a record.
func (p *parser) programAccess(kind memref.Kind) {
	address, size := p.Hex("address"), p.Number("size")
	if p.checkAccess(address, size); p.complete() {
		p.Emit(kind, address, p.instructionsOf(kind)).Size = uint32(size)
	}
}

// instructionsOf gives data to the fetch before it. Without fetches, each access is an instruction.
func (p *parser) instructionsOf(kind memref.Kind) uint64 {
	if kind != memref.Fetch && p.fetched {
		return 0
	}
	p.fetched = kind == memref.Fetch
	return 1
}
