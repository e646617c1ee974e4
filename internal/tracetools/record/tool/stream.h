// The records that leave the tool. stream.go reads them.

#ifndef HMSIM_STREAM_H
#define HMSIM_STREAM_H

#include "pub_tool_basics.h"
#include "pub_tool_libcassert.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_vki.h"

typedef enum { LOAD, FETCH, STORE, MODIFY, LOAD_FOR_STORE, TOUCH, TOUCH_FOR_STORE, TALLY } Kind;

// A record of the kind TALLY has one of these for its size, and a number for its address.
typedef enum {
	// These add to the next reference, or at the end to the last.
	FURTHER_INSTRUCTIONS,
	FURTHER_STALLS,
	// These are totals so far, skipped references included.
	ALL_REFERENCES,
	ALL_INSTRUCTIONS,
	CACHE_FLUSHES,
	NON_TEMPORAL_STORES,
	PAGES,
	// These come once, at the end.
	DIRTY_LINES,
	ENDING,
} Tally;

typedef enum { PROGRAM_ENDED = 1, LIMIT_REACHED, TOO_MANY_PAGES } Ending;

enum {
	LINE_SHIFT = 6,
	LINE_SIZE = 1 << LINE_SHIFT,
	KIND_BITS = 3,
	// REACH is the longest dependence, in references.
	REACH = 1023,
	// The buffer is as large as a pipe.
	BUFFERED_RECORDS = 4096,
};

typedef struct {
	ULong address;
	UInt instructions;
	UShort size;
	UShort kind_and_dependence;
} Record;

static struct {
	// descriptor is -1 in a forked child, which records nothing.
	Int descriptor;
	UInt used;
	Record buffer[BUFFERED_RECORDS];
} stream = {.descriptor = -1};

static void flush_stream(void) {
	const UChar *rest = (const UChar *)stream.buffer;
	Int left = (Int)(stream.used * sizeof(Record));
	stream.used = 0;
	while (left > 0 && stream.descriptor >= 0) {
		const Int written = VG_(write)(stream.descriptor, rest, left);
		if (written >= 0) {
			rest += written;
			left -= written;
		} else if (written != -VKI_EINTR) {
			// No one is left to read the trace.
			VG_(exit)(1);
		}
	}
}

static inline void put_record(Record record) {
	stream.buffer[stream.used++] = record;
	if (UNLIKELY(stream.used == BUFFERED_RECORDS)) {
		flush_stream();
	}
}

static void put_tally(Tally which, ULong number) {
	put_record((Record){.address = number, .size = (UShort)which, .kind_and_dependence = TALLY});
}

// A Reference is one access of the program. Its dependence counts references back, or is 0.
typedef struct {
	Addr address;
	ULong instructions;
	UInt size;
	UInt dependence;
	Kind kind;
} Reference;

static inline void put_reference(Reference ref) {
	if (UNLIKELY(ref.instructions >> 32)) {
		put_tally(FURTHER_INSTRUCTIONS, ref.instructions);
		ref.instructions = 0;
	}
	put_record((Record){ref.address, (UInt)ref.instructions, (UShort)ref.size, (UShort)(ref.dependence << KIND_BITS | ref.kind)});
}

#endif
