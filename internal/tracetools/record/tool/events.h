// What instrumented code calls and counts as it runs.

#ifndef HMSIM_EVENTS_H
#define HMSIM_EVENTS_H

#include "dependences.h"
#include "filter.h"
#include "pages.h"
#include "pub_tool_basics.h"
#include "pub_tool_libcassert.h"
#include "stream.h"

// REPORT_EVERY is the most references between two reports of progress.
enum { REPORT_EVERY = 1 << 20 };

static struct {
	Bool filters;
	// The references after the first `skip` are kept, up to number `last`.
	ULong skip, last, most_pages;
} settings = {.last = ~0ULL, .most_pages = ~0ULL};

static struct {
	// Instrumented code adds to these three itself. The instructions are those since the last reference.
	ULong instructions, flushes, non_temporal_stores;
	// fetched is the line that instructions come from.
	Addr fetched;

	ULong references, earlier_instructions;
	// pause is the number of references at which more than recording is due.
	ULong pause;
	// repeating is the latest instruction with a repeat prefix, and repeating_at its number.
	Addr repeating;
	ULong repeating_at;
} seen;

static void put_totals(void) {
	put_tally(ALL_REFERENCES, seen.references);
	put_tally(ALL_INSTRUCTIONS, seen.earlier_instructions + seen.instructions);
	put_tally(CACHE_FLUSHES, seen.flushes);
	put_tally(NON_TEMPORAL_STORES, seen.non_temporal_stores);
	put_tally(PAGES, pages.count);
}

static void put_ending(Ending ending) {
	put_totals();
	ULong instructions = seen.instructions;
	if (settings.filters) {
		instructions += unload();
		put_tally(DIRTY_LINES, take_dirty_lines());
	}
	put_tally(FURTHER_INSTRUCTIONS, instructions);
	put_tally(ENDING, ending);
	flush_stream();
}

static void stop(Ending ending) {
	// These belong to the reference that is left out.
	seen.instructions = 0;
	put_ending(ending);
	VG_(exit)(0);
}

static ULong lesser(ULong first, ULong second) { return first < second ? first : second; }

static void take_pause(void) {
	if (seen.references == settings.last) {
		stop(LIMIT_REACHED);
	}
	if (pages.count > settings.most_pages) {
		stop(TOO_MANY_PAGES);
	}
	if (settings.filters && seen.references == settings.skip) {
		unload();
		filter.writes = True;
	}
	put_totals();
	flush_stream();
	seen.pause = lesser(seen.references + REPORT_EVERY, seen.references < settings.skip ? settings.skip : settings.last);
}

// An Access packs what instrumenting knows of a reference: its kind, its size, and the instructions not yet counted.
typedef UWord Access;

enum { SIZE_BITS = 16 };

static Access pack_access(Kind kind, UInt size, UInt instructions) {
	return ((UWord)instructions << SIZE_BITS | size) << KIND_BITS | kind;
}

static inline Kind kind_of(Access access) { return (Kind)(access & ((1 << KIND_BITS) - 1)); }

static inline void record(Addr address, Access access, Tag of_address) {
	if (UNLIKELY(seen.references == seen.pause)) {
		take_pause();
	}
	seen.references++;
	flow.serial++;
	const Reference ref = {
		.address = address,
		.instructions = seen.instructions + (access >> (KIND_BITS + SIZE_BITS)),
		.size = (UShort)(access >> KIND_BITS),
		.dependence = dependence_on(of_address),
		.kind = kind_of(access),
	};
	seen.earlier_instructions += ref.instructions;
	seen.instructions = 0;
	if (settings.filters) {
		filter_reference(ref);
	} else if (seen.references > settings.skip) {
		put_reference(ref);
	}
}

static void on_fetch(Addr line, Access access) {
	seen.fetched = line;
	record(line, access, 0);
}

// on_end gives the last instructions a fetch of their own, which hits. Added to a reference
// that misses, they would come before its write-back in a whole trace and after it in a filtered one.
static void on_end(void) {
	if (seen.instructions > 0 && seen.references > settings.skip && seen.references < settings.last) {
		record(seen.fetched, pack_access(FETCH, LINE_SIZE, 0), 0);
	}
	put_ending(PROGRAM_ENDED);
}

static UWord on_load(Addr address, Access access, UWord of_address) {
	record(address, access, (Tag)of_address);
	return tag_loaded(address, (Tag)of_address);
}

// on_modified follows the store of a modify, which was recorded with its load.
static void on_modified(Addr address, UWord of_data) { tag_stored(address, (Tag)of_data); }

static void on_store(Addr address, Access access, UWord of_address, UWord of_data) {
	record(address, access, (Tag)of_address);
	tag_stored(address, (Tag)of_data);
}

// on_repeat counts an instruction with a repeat prefix once, though Valgrind runs it anew for each element.
static void on_repeat(Addr instruction) {
	const ULong number = seen.earlier_instructions + seen.instructions;
	if (instruction != seen.repeating || number != seen.repeating_at) {
		seen.instructions++;
		seen.repeating = instruction;
		seen.repeating_at = number + 1;
	}
}

#endif
