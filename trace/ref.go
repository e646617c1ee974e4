package trace

import (
	"errors"
	"fmt"

	"github.com/hmsim/hmsim/units"
)

// Kind says what a reference does.
type Kind uint8

// The kinds of reference.
const (
	// Load reads data.
	Load Kind = iota
	// Fetch reads an instruction.
	Fetch
	// Store writes data.
	Store
	// Modify reads and then writes the same bytes, and counts as one reference.
	Modify
	// Hint is advice that the pages which it overlaps will be needed soon.
	Hint
	// Release is advice that the content of the pages which it wholly covers is
	// no longer needed.
	Release
)

// Writes reports whether the reference changes memory.
func (k Kind) Writes() bool { return k == Store || k == Modify }

// IsAdvice reports whether a Ref of this kind only tells the OS something. Advice
// touches no memory, has no Instructions, and does not count as a reference.
func (k Kind) IsAdvice() bool { return k >= Hint }

// Volume keeps apart the disks of a block trace: equal addresses on different
// volumes are different pages.
type Volume uint16

// A Ref is one reference to memory, or one piece of advice.
type Ref struct {
	// Address is that of the first byte. It is virtual unless the system has no OS.
	Address units.Address
	// Time is the earliest moment at which the reference may issue.
	Time units.Time
	// Instructions is how many instructions begin between the previous
	// reference and this one, its own included. It is 0 for a further access of
	// the same instruction, and in traces that know no instructions.
	Instructions uint64
	// Size is in bytes, from 1 to MaxSize. Address + Size - 1 does not overflow.
	Size uint32
	// Volume is 0 unless the trace has several disks.
	Volume Volume
	// Kind is Load if zero.
	Kind Kind
	// Change is known for a write within one line, in a trace that has data.
	Change units.BitChange
}

// MaxSize is the largest Ref.Size.
const MaxSize = 1 << 21

// last returns the address of the last byte.
func (r *Ref) last() units.Address { return r.Address + units.Address(r.Size) - 1 }

// check reports a reference that breaks the promises of Ref and Level.
func (r *Ref) check(level Level, pageSize units.Bytes) error {
	switch {
	case r.Kind > Release:
		return fmt.Errorf("there is no kind %d", r.Kind)
	case r.Kind.IsAdvice() && r.Instructions != 0:
		return errors.New("advice can have no instructions")
	case r.Size > MaxSize:
		return fmt.Errorf("size %d is above the limit of %d", r.Size, MaxSize)
	case r.last() < r.Address:
		return errors.New("the access runs past the last 64-bit address")
	case r.Time >= units.EndOfTime:
		return errors.New("the time stamp is 200 days or more")
	case level == Block && !r.Kind.IsAdvice() && r.Address>>pageSize.Shift() != r.last()>>pageSize.Shift():
		return fmt.Errorf("a block reference may not cross a page of %s", pageSize)
	}
	return nil
}

// set stores a reference to one byte. Assigning a Ref literal would build it
// aside and copy it, which stalls on the narrow fields.
func (r *Ref) set(kind Kind, address, instructions uint64) {
	*r = Ref{}
	r.Address, r.Instructions, r.Size, r.Kind = units.Address(address), instructions, 1, kind
}
