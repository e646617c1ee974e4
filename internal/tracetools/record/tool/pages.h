// The frames by which the caches of --filter are indexed: pages take them in the order of their first touch.

#ifndef HMSIM_PAGES_H
#define HMSIM_PAGES_H

#include "pub_tool_basics.h"
#include "pub_tool_hashtable.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_xarray.h"

enum { RECENT_PAGES = 4096 };

// A Page begins as a VgHashNode does.
typedef struct Page {
	struct Page *next;
	UWord number;
	ULong frame;
	// These are the latest stretches in which the page was shown as used and as written, from 1.
	UInt used, written;
} Page;

static struct {
	UInt shift;
	ULong count;
	VgHashTable *by_number;
	// numbers has the page in each frame.
	XArray *numbers;
	// recent spares most references the hash table.
	Page *recent[RECENT_PAGES];
} pages;

static void make_pages(void) {
	pages.by_number = VG_(HT_construct)("hmsim.pages");
	pages.numbers = VG_(newXA)(VG_(malloc), "hmsim.frames", VG_(free), sizeof(UWord));
}

static Page *find_page(UWord number) {
	Page *page = VG_(HT_lookup)(pages.by_number, number);
	if (page == NULL) {
		page = VG_(perm_malloc)(sizeof(Page), vg_alignof(Page));
		*page = (Page){.number = number, .frame = pages.count++};
		VG_(HT_add_node)(pages.by_number, page);
		VG_(addToXA)(pages.numbers, &number);
	}
	return page;
}

static inline ULong offset_in_page(ULong address) { return address & ((1ULL << pages.shift) - 1); }

static inline Page *page_of(Addr address) {
	const UWord number = address >> pages.shift;
	Page **recent = &pages.recent[number % RECENT_PAGES];
	if (UNLIKELY(*recent == NULL || (*recent)->number != number)) {
		*recent = find_page(number);
	}
	return *recent;
}

static Addr virtual_of(ULong address) {
	const UWord *number = VG_(indexXA)(pages.numbers, (Word)(address >> pages.shift));
	return *number << pages.shift | offset_in_page(address);
}

#endif
