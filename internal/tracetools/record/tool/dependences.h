// Which load an address came from.
//
// Each value carries a tag that names one load behind it. Where values meet, the greater tag wins.
// That is the later load, except that one which probably missed a cache outranks the hits soon after it.
// Otherwise reloading a base pointer from the stack would hide the miss that an address really waits for.

#ifndef HMSIM_DEPENDENCES_H
#define HMSIM_DEPENDENCES_H

#include "pub_tool_basics.h"
#include "pub_tool_libcbase.h"
#include "stream.h"

// A Tag is 0, twice the serial number of a load, or twice that number and HEAD_START, plus 1.
typedef UInt Tag;

enum {
	// HEAD_START is for how many references a miss outranks hits: more than a core's window holds.
	HEAD_START = 256,
	// A load is taken for a miss if its line is not among these, as in a cache of 32 KiB. Its two
	// ways keep a stream of misses from displacing the stack.
	RECENT_SETS = 256,
	RECENT_STORES = 1024,
	// Serial numbers start far enough from 0 that the tag 0 is out of reach.
	FIRST_SERIAL = 2 * REACH,
	LAST_SERIAL = 1 << 24,
};

typedef struct {
	Addr place;
	Tag tag;
} TaggedPlace;

static struct {
	// serial is that of the latest reference.
	UInt serial;
	// lines has the miss that brought each recent line, and words the tag of each value stored lately.
	TaggedPlace lines[RECENT_SETS][2];
	TaggedPlace words[RECENT_STORES];
} flow = {.serial = FIRST_SERIAL};

static inline Tag greater(Tag first, Tag second) { return first > second ? first : second; }

// dependence_on returns the distance from the latest reference back to a tag's load, or 0.
static inline UInt dependence_on(Tag tag) {
	const UInt distance = flow.serial - ((tag >> 1) - ((tag & 1) * HEAD_START));
	return distance <= REACH ? distance : 0;
}

// use_line returns the tag of the miss that brought a line. If that is this reference, it gets a new one.
static inline Tag use_line(Addr address, Tag if_missed) {
	const Addr number = address >> LINE_SHIFT;
	TaggedPlace *set = flow.lines[number % RECENT_SETS];
	if (set[0].place != number) {
		const TaggedPlace line = set[1].place == number ? set[1] : (TaggedPlace){number, if_missed};
		set[1] = set[0];
		set[0] = line;
	}
	return set[0].tag;
}

// word_at gives each of neighbouring variables, of any size, a place of its own.
static inline TaggedPlace *word_at(Addr address) { return &flow.words[((address >> 3) + ((address & 7) * (RECENT_STORES / 8))) % RECENT_STORES]; }

// tag_loaded returns the tag of what the latest reference loads.
static inline Tag tag_loaded(Addr address, Tag of_address) {
	const Tag of_line = use_line(address, (flow.serial + HEAD_START) << 1 | 1);
	const TaggedPlace *word = word_at(address);
	const Tag stored = word->place == address ? word->tag : 0;
	return greater(greater(flow.serial << 1, of_address), greater(of_line, stored));
}

// tag_stored lets a tag survive a spill to the stack.
static inline void tag_stored(Addr address, Tag of_data) {
	use_line(address, 0);
	*word_at(address) = (TaggedPlace){address, of_data};
}

// forget_tags starts the serial numbers again. The tags in registers must go at the same time.
static void forget_tags(void) {
	for (UInt i = 0; i < RECENT_SETS; i++) {
		flow.lines[i][0].tag = flow.lines[i][1].tag = 0;
	}
	VG_(memset)(flow.words, 0, sizeof flow.words);
	flow.serial = FIRST_SERIAL;
}

#endif
