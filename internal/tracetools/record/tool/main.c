// hmsim's recorder: a Valgrind tool that writes a program's references as binary records.
// Package record builds and starts it. The whole tool is this one translation unit, so that the hot paths inline.

#include "cache.h"
#include "dependences.h"
#include "events.h"
#include "filter.h"
#include "instrument.h"
#include "pages.h"
#include "pub_tool_basics.h"
#include "pub_tool_libcbase.h"
#include "pub_tool_libcfile.h"
#include "pub_tool_libcprint.h"
#include "pub_tool_libcproc.h"
#include "pub_tool_machine.h"
#include "pub_tool_tooliface.h"
#include "pub_tool_vkiscnums.h"
#include "stalls.h"
#include "stream.h"

// This moves a descriptor out of the program's reach. No installed header declares it.
extern Int VG_(safe_fd)(Int descriptor);

// numbers reads an option of the form NAME=N,N,... and reports whether it was that one.
static Bool numbers(const HChar *option, const HChar *name, ULong *values, UInt count) {
	const SizeT length = VG_(strlen)(name);
	if (VG_(strncmp)(option, name, length) != 0 || option[length] != '=') {
		return False;
	}
	const HChar *rest = option + length;
	for (UInt i = 0; i < count; i++) {
		HChar *end = NULL;
		if (*rest == '\0') {
			return False;
		}
		values[i] = VG_(strtoull10)(rest + 1, &end);
		rest = end;
	}
	return *rest == '\0';
}

// The shape of a cache is its sets, its ways and its latency.
enum { SHAPE = 3 };

static void shape(Cache *caches, const ULong *values, SizeT count) {
	for (SizeT i = 0; i < count; i++, values += SHAPE) {
		caches[i] = (Cache){.sets = values[0], .set_size = values[1], .latency = values[2]};
	}
}

static Bool take_option(const HChar *option) {
	ULong values[SHAPE * LEVELS];
	if (numbers(option, "--out-fd", values, 1)) {
		stream.descriptor = (Int)values[0];
	} else if (numbers(option, "--keep", values, 2)) {
		settings.skip = values[0];
		settings.last = values[1];
	} else if (numbers(option, "--pages", values, 2)) {
		pages.shift = (UInt)values[0];
		settings.most_pages = values[1];
	} else if (numbers(option, "--core", values, 2)) {
		meter.width = values[0];
		meter.window = values[1];
	} else if (numbers(option, "--caches", values, SHAPE * LEVELS)) {
		settings.filters = True;
		shape(filter.levels, values, LEVELS);
	} else if (numbers(option, "--tlbs", values, SHAPE * TLBS)) {
		shape(filter.tlbs, values, TLBS);
	} else {
		return False;
	}
	return True;
}

static void print_usage(void) {
	VG_(printf)("    --out-fd=N              write the records to this descriptor\n"
	            "    --keep=SKIP,LAST        keep the references after number SKIP, and stop after number LAST\n"
	            "    --caches=SHAPE,...      keep only what leaves an L1D, L1I, L2 and LLC, each of SETS,WAYS,CYCLES\n"
	            "    --tlbs=SHAPE,...        with those, the data, instruction and second TLB\n"
	            "    --core=WIDTH,WINDOW     with those, the core\n"
	            "    --pages=SHIFT,MOST      with those, the logarithm of the page size, and the most pages\n");
}

static void print_nothing(void) {}

static void after_options(void) {
	if (stream.descriptor >= 0) {
		stream.descriptor = VG_(safe_fd)(stream.descriptor);
	}
	if (settings.filters) {
		make_pages();
		make_filter();
	}
}

// A forked child would write its references among those of its parent, and stop at its parent's limit.
static void in_forked_child(ThreadId thread) {
	(void)thread;
	VG_(close)(stream.descriptor);
	stream.descriptor = -1;
	settings.filters = False;
	settings.skip = seen.pause = ~0ULL;
}

// Nothing of the tool runs after an exec that succeeds.
static void before_system_call(ThreadId thread, UInt number, UWord *arguments, UInt count) { // NOLINT(readability-non-const-parameter): Valgrind's type
	(void)thread, (void)arguments, (void)count;
	if (number == __NR_execve || number == __NR_execveat) {
		put_totals();
		flush_stream();
	}
}

static void after_system_call(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result) { // NOLINT(readability-non-const-parameter): likewise
	(void)thread, (void)number, (void)arguments, (void)count, (void)result;
}

// Between two of a thread's turns every tag is in a shadow register, so that is when serial numbers start again.
static void before_turn(ThreadId running, ULong blocks) {
	static const UChar no_tags[sizeof(VexGuestArchState)];
	(void)running, (void)blocks;
	if (flow.serial < LAST_SERIAL) {
		return;
	}
	ThreadId thread = 0;
	Addr lowest = 0;
	Addr highest = 0;
	for (VG_(thread_stack_reset_iter)(&thread); VG_(thread_stack_next)(&thread, &lowest, &highest);) {
		VG_(set_shadow_regs_area)(thread, 1, 0, sizeof no_tags, no_tags);
	}
	forget_tags();
}

static IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout, const VexGuestExtents *extents,
                        const VexArchInfo *host, IRType guest_word, IRType host_word) {
	(void)closure, (void)extents, (void)host, (void)guest_word, (void)host_word;
	return instrument_block(in, layout);
}

static void finish(Int status) {
	(void)status;
	on_end();
}

static void before_options(void) {
	VG_(details_name)("hmsim");
	VG_(details_version)(NULL);
	VG_(details_description)("a recorder of references to memory");
	VG_(details_copyright_author)("Part of hmsim.");
	VG_(details_bug_reports_to)("the hmsim project");
	VG_(details_avg_translation_sizeB)(500);
	VG_(basic_tool_funcs)(after_options, instrument, finish);
	VG_(needs_command_line_options)(take_option, print_usage, print_nothing);
	VG_(needs_syscall_wrapper)(before_system_call, after_system_call);
	VG_(track_start_client_code)(before_turn);
	VG_(atfork)(NULL, NULL, in_forked_child);
}

VG_DETERMINE_INTERFACE_VERSION(before_options)
