// What the tool knows of each instruction set: its registers, and the instructions that Valgrind's IR disguises.

#ifndef HMSIM_MACHINE_H
#define HMSIM_MACHINE_H

#include "pub_tool_basics.h"
#include "pub_tool_guest.h"

typedef enum { ORDINARY, REPEATS, FLUSHES, NON_TEMPORAL } Trait;

// A register is followed by its first 8 bytes, which is one slot of the guest state.
enum { SLOT_SIZE = 8, SLOTS = sizeof(VexGuestArchState) / SLOT_SIZE };

#define WITHIN(offset, first, last) \
	((offset) >= offsetof(VexGuestArchState, first) && (offset) <= offsetof(VexGuestArchState, last))

#if defined(VGA_amd64)

static Bool is_followed(SizeT offset) {
	return WITHIN(offset, guest_RAX, guest_R15) ||
	       (WITHIN(offset, guest_YMM0, guest_YMM15) && (offset - offsetof(VexGuestArchState, guest_YMM0)) % sizeof(U256) == 0);
}

static Bool is_prefix(UChar byte) {
	switch (byte) {
	case 0x26: case 0x2e: case 0x36: case 0x3e: case 0x64: case 0x65: case 0x66: case 0x67: case 0xf0: case 0xf2: case 0xf3:
		return True;
	default:
		return (byte & 0xf0) == 0x40;
	}
}

// These are movnt, movnti, movntq and maskmov with their wider forms, after the escape 0f or a VEX prefix.
static Bool is_non_temporal(UChar opcode) { return opcode == 0x2b || opcode == 0xc3 || opcode == 0xe7 || opcode == 0xf7; }

static Trait trait_of(const UChar *code, UInt length) {
	Bool repeats = False;
	Bool sized = False;
	for (; length > 1 && is_prefix(*code); code++, length--) {
		repeats = repeats || *code == 0xf2 || *code == 0xf3;
		sized = sized || *code == 0x66;
	}
	if (length == 1) {
		// These are movs and cmps; and stos, lods and scas.
		return repeats && ((*code >= 0xa4 && *code <= 0xa7) || (*code >= 0xaa && *code <= 0xaf)) ? REPEATS : ORDINARY;
	}
	if (length >= 3 && code[0] == 0x0f && code[1] == 0xae && code[2] >> 6 != 3) {
		// The operation 7 is clflush or clflushopt, and 6 with a prefix is clwb.
		const UInt operation = code[2] >> 3 & 7;
		return operation == 7 || (operation == 6 && sized) ? FLUSHES : ORDINARY;
	}
	const Bool bypasses = (length >= 3 && code[0] == 0x0f && is_non_temporal(code[1])) ||
	                      (length >= 4 && code[0] == 0xc5 && is_non_temporal(code[2])) ||
	                      (length >= 5 && code[0] == 0xc4 && (code[1] & 0x1f) == 1 && is_non_temporal(code[3]));
	return bypasses ? NON_TEMPORAL : ORDINARY;
}

#elif defined(VGA_arm64)

static Bool is_followed(SizeT offset) {
	return WITHIN(offset, guest_X0, guest_X30) ||
	       (WITHIN(offset, guest_Q0, guest_Q31) && (offset - offsetof(VexGuestArchState, guest_Q0)) % sizeof(U128) == 0);
}

static Trait trait_of(const UChar *code, UInt length) {
	(void)code;
	(void)length;
	return ORDINARY;
}

#else
#error "the recorder knows only amd64 and arm64"
#endif

#endif
