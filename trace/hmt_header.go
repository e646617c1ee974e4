package trace

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/hmsim/hmsim/units"
)

// The bits of the header's flags.
const (
	flagTimed = 1 << iota
	flagClocked
	flagAdvises
	flagNamed
	allFlags = 1<<iota - 1
)

// An hmtAddressing says what becomes of stored addresses under another page size.
type hmtAddressing uint8

const (
	// byBytes holds under any page size.
	byBytes hmtAddressing = iota
	// byRequests holds block requests, which can be divided into smaller pages.
	byRequests
	// byPages holds page numbers.
	byPages
	// byGenerator holds addresses that were made for one page size.
	byGenerator
)

func addressingOf(info Info) hmtAddressing {
	switch {
	// Pins are in bytes, and would not move with their pages.
	case info.Addressing == ForOnePageSize, info.Addressing == ByPages && len(info.Pins) > 0:
		return byGenerator
	case info.Addressing == ByPages:
		return byPages
	case info.Level == Block:
		return byRequests
	}
	return byBytes
}

// An hmtHeader describes a whole trace.
type hmtHeader struct {
	Info
	addressing hmtAddressing
	// pageShift is that of the page size with which the source was read.
	pageShift uint
}

func (h *hmtHeader) encode() []byte {
	flags := bitIf(h.Timed, flagTimed) | bitIf(h.Clocked, flagClocked) | bitIf(h.Advises, flagAdvises) | bitIf(h.PageNames != nil, flagNamed)
	out := appendNumbers(nil, uint64(slices.Index(levels, h.Level)), flags, uint64(h.addressing), uint64(h.pageShift))
	out = appendNumbers(appendText(out, h.TimeUnit), uint64(len(h.Pins)))
	for _, pin := range h.Pins {
		out = appendNumbers(out, uint64(pin.First), uint64(pin.Last), uint64(pin.Class))
	}
	out = appendNumbers(out, uint64(len(h.PageNames)))
	for _, address := range slices.Sorted(maps.Keys(h.PageNames)) {
		out = appendText(appendNumbers(out, uint64(address)), h.PageNames[address])
	}
	return out
}

func decodeHMTHeader(data []byte) (hmtHeader, error) {
	var h hmtHeader
	v := varints{data: data}
	h.Level = levels[v.atMost(uint64(len(levels)-1))]
	flags := v.atMost(allFlags)
	h.Timed, h.Clocked, h.Advises = flags&flagTimed != 0, flags&flagClocked != 0, flags&flagAdvises != 0
	h.addressing, h.pageShift = hmtAddressing(v.atMost(uint64(byGenerator))), uint(v.atMost(uint64(units.Bytes(MaxSize).Shift())))
	h.TimeUnit = v.text()
	for left := v.next(); left > 0 && !v.bad; left-- {
		pin := Pin{units.Address(v.next()), units.Address(v.next()), Class(v.atMost(math.MaxInt32))}
		if n := len(h.Pins); pin.Last < pin.First || (n > 0 && pin.First <= h.Pins[n-1].Last) {
			return h, errors.New("the pins overlap or are out of order")
		}
		h.Pins = append(h.Pins, pin)
	}
	names := map[units.Address]string{}
	for left := v.next(); left > 0 && !v.bad; left-- {
		address := units.Address(v.next())
		names[address] = v.text()
	}
	if flags&flagNamed != 0 {
		h.PageNames = names
	}
	if v.bad || v.more() || h.pageSize() < units.LineSize || strings.ContainsFunc(h.TimeUnit, unicode.IsControl) {
		return h, errors.New("the hmt header is not valid")
	}
	return h, nil
}

func (h *hmtHeader) pageSize() units.Bytes { return 1 << h.pageShift }
