// Adds the calls of events.h to a block of the program.

#ifndef HMSIM_INSTRUMENT_H
#define HMSIM_INSTRUMENT_H

#include "events.h"
#include "machine.h"
#include "pub_tool_basics.h"
#include "pub_tool_machine.h"
#include "pub_tool_mallocfree.h"
#include "pub_tool_tooliface.h"
#include "tags.h"

typedef struct {
	const IRSB *in;
	IRSB *out;
	Tags tags;
	// instructions have begun, and no code counts them yet.
	UInt instructions;
	// line is that of the latest instruction's last byte, or 0 at the start.
	Addr line;
	// merged is the store that the load before it stands for, as a modify.
	const IRStmt *merged;
} Block;

// A loop within one line that touches no data fetches that line again after this many instructions, a power
// of two. It would else never reach a limit, and leave a simulated kernel no turn.
enum { LONGEST_SILENCE = 256 };

#define CALL(function, arguments) unsafeIRDirty_0_N(0, #function, VG_(fnptr_to_fnentry)((void *)(function)), arguments)

static IRExpr *word(UWord value) { return mkIRExpr_HWord(value); }

static IRExpr *read_word(const Block *block, const void *place) {
	return assign(block->out, Ity_I64, IRExpr_Load(Iend_LE, Ity_I64, word((UWord)place)));
}

static void add_to(const Block *block, ULong *counter, UInt amount) {
	IRExpr *sum = assign(block->out, Ity_I64, IRExpr_Binop(Iop_Add64, read_word(block, counter), word(amount)));
	addStmtToIRSB(block->out, IRStmt_Store(Iend_LE, word((UWord)counter), sum));
}

static void count_instructions(Block *block) {
	if (block->instructions > 0) {
		add_to(block, &seen.instructions, block->instructions);
		block->instructions = 0;
	}
}

// access_of leaves the instructions to a call that is sure to be made, and else counts them here.
static IRExpr *access_of(Block *block, Kind kind, Int size, const IRExpr *guard) {
	if (guard != NULL) {
		count_instructions(block);
	}
	const Access access = pack_access(kind, (UInt)size, block->instructions);
	block->instructions = 0;
	return word(access);
}

static void add_call(const Block *block, IRDirty *call, IRExpr *guard) {
	if (guard != NULL) {
		call->guard = guard;
	}
	addStmtToIRSB(block->out, IRStmt_Dirty(call));
}

static IRExpr *tag_argument(const Block *block, const IRExpr *atom) {
	IRExpr *tag = atom != NULL ? tag_of(&block->tags, atom) : NULL;
	return tag != NULL ? assign(block->out, Ity_I64, IRExpr_Unop(Iop_32Uto64, tag)) : word(0);
}

// add_load returns the tag of the data.
static IRExpr *add_load(Block *block, Kind kind, IRExpr *address, Int size, IRExpr *guard) {
	IRDirty *call = CALL(on_load, mkIRExprVec_3(address, access_of(block, kind, size, guard), tag_argument(block, address)));
	call->tmp = newIRTemp(block->out->tyenv, Ity_I64);
	add_call(block, call, guard);
	IRExpr *tag = assign(block->out, Ity_I32, IRExpr_Unop(Iop_64to32, IRExpr_RdTmp(call->tmp)));
	return guard != NULL ? assign(block->out, Ity_I32, IRExpr_ITE(guard, tag, or_zero(NULL))) : tag;
}

static void add_store(Block *block, IRExpr *address, Int size, const IRExpr *data, IRExpr *guard) {
	IRExpr *access = access_of(block, STORE, size, guard);
	add_call(block, CALL(on_store, mkIRExprVec_4(address, access, tag_argument(block, address), tag_argument(block, data))), guard);
}

static void add_modified(const Block *block, IRExpr *address, const IRExpr *data) {
	add_call(block, CALL(on_modified, mkIRExprVec_2(address, tag_argument(block, data))), NULL);
}

// add_fetch records a line of code, unless the last instruction ended in it.
static void add_fetch(Block *block, Addr address) {
	const Addr line = address & ~(Addr)(LINE_SIZE - 1);
	if (line == block->line) {
		return;
	}
	IRExpr *guard = NULL;
	if (block->line == 0) {
		IRExpr *moved = assign(block->out, Ity_I64, IRExpr_Binop(Iop_Xor64, read_word(block, &seen.fetched), word(line)));
		IRExpr *overdue = assign(block->out, Ity_I64, IRExpr_Binop(Iop_And64, read_word(block, &seen.instructions), word(-(UWord)LONGEST_SILENCE)));
		guard = assign(block->out, Ity_I1, IRExpr_Binop(Iop_CmpNE64, assign(block->out, Ity_I64, IRExpr_Binop(Iop_Or64, moved, overdue)), word(0)));
	}
	block->line = line;
	add_call(block, CALL(on_fetch, mkIRExprVec_2(word(line), access_of(block, FETCH, LINE_SIZE, guard))), guard);
}

static void add_instruction(Block *block, Addr address, UInt length) {
	// Valgrind gives an instruction that it cannot run a length of 0.
	if (length == 0) {
		return;
	}
	const Trait trait = trait_of((const UChar *)address, length); // NOLINT(performance-no-int-to-ptr): the program shares our address space
	if (trait == REPEATS) {
		count_instructions(block);
		add_call(block, CALL(on_repeat, mkIRExprVec_1(word(address))), NULL);
	} else {
		block->instructions++;
	}
	if (trait == FLUSHES || trait == NON_TEMPORAL) {
		add_to(block, trait == FLUSHES ? &seen.flushes : &seen.non_temporal_stores, 1);
	}
	add_fetch(block, address);
	// An instruction that repeats is fetched once, so it must not go back and forth between two lines.
	if (trait != REPEATS) {
		add_fetch(block, address + length - 1);
	}
}

static Int size_of(const Block *block, const IRExpr *value) { return sizeofIRType(typeOfIRExpr(block->in->tyenv, value)); }

// kind_of_load takes a load for a modify if the next thing that its instruction does to memory is to store the same bytes.
static Kind kind_of_load(Block *block, Int index, const IRExpr *address, Int size) {
	for (index++; index < block->in->stmts_used; index++) {
		const IRStmt *next = block->in->stmts[index];
		if (next->tag == Ist_Store && eqIRAtom(next->Ist.Store.addr, address) && size_of(block, next->Ist.Store.data) == size) {
			block->merged = next;
			return MODIFY;
		}
		const Bool computes = next->tag == Ist_WrTmp && next->Ist.WrTmp.data->tag != Iex_Load;
		if (!computes && next->tag != Ist_Put && next->tag != Ist_PutI && next->tag != Ist_NoOp) {
			break;
		}
	}
	return LOAD;
}

static void add_assignment(Block *block, Int index) {
	const IRStmt *statement = block->in->stmts[index];
	const IRExpr *value = statement->Ist.WrTmp.data;
	IRExpr **tag = &block->tags.of_temporary[statement->Ist.WrTmp.tmp];
	if (value->tag == Iex_Load) {
		const Int size = sizeofIRType(value->Iex.Load.ty);
		*tag = add_load(block, kind_of_load(block, index, value->Iex.Load.addr, size), value->Iex.Load.addr, size, NULL);
	} else {
		*tag = tag_of_result(&block->tags, value);
	}
}

static void add_guarded_load(Block *block, const IRLoadG *load) {
	IRType widened = Ity_INVALID;
	IRType loaded = Ity_INVALID;
	typeOfIRLoadGOp(load->cvt, &widened, &loaded);
	block->tags.of_temporary[load->dst] = add_load(block, LOAD, load->addr, sizeofIRType(loaded), load->guard);
}

static void add_helper(Block *block, const IRDirty *helper) {
	if (helper->mFx == Ifx_Write) {
		add_store(block, helper->mAddr, helper->mSize, NULL, NULL);
	} else if (helper->mFx != Ifx_None) {
		add_load(block, helper->mFx == Ifx_Read ? LOAD : MODIFY, helper->mAddr, helper->mSize, NULL);
	}
}

static void add_exchange(Block *block, const IRCAS *exchange) {
	const Int size = size_of(block, exchange->dataLo) * (exchange->dataHi != NULL ? 2 : 1);
	block->tags.of_temporary[exchange->oldLo] = add_load(block, MODIFY, exchange->addr, size, NULL);
	add_modified(block, exchange->addr, exchange->dataLo);
}

static void add_linked(Block *block, const IRStmt *statement) {
	IRExpr *address = statement->Ist.LLSC.addr;
	const IRExpr *data = statement->Ist.LLSC.storedata;
	if (data != NULL) {
		add_store(block, address, size_of(block, data), data, NULL);
	} else {
		const IRTemp result = statement->Ist.LLSC.result;
		block->tags.of_temporary[result] = add_load(block, LOAD, address, sizeofIRType(typeOfIRTemp(block->in->tyenv, result)), NULL);
	}
}

// follow comes after a statement, so that an access which faults is not recorded.
static void follow(Block *block, Int index) {
	const IRStmt *statement = block->in->stmts[index];
	switch (statement->tag) {
	case Ist_IMark:
		add_instruction(block, statement->Ist.IMark.addr, statement->Ist.IMark.len);
		break;
	case Ist_WrTmp:
		add_assignment(block, index);
		break;
	case Ist_Put:
		tag_register(&block->tags, statement->Ist.Put.offset, statement->Ist.Put.data);
		break;
	case Ist_Store:
		if (statement != block->merged) {
			add_store(block, statement->Ist.Store.addr, size_of(block, statement->Ist.Store.data), statement->Ist.Store.data, NULL);
		} else {
			add_modified(block, statement->Ist.Store.addr, statement->Ist.Store.data);
		}
		break;
	case Ist_StoreG: {
		const IRStoreG *store = statement->Ist.StoreG.details;
		add_store(block, store->addr, size_of(block, store->data), store->data, store->guard);
		break;
	}
	case Ist_LoadG:
		add_guarded_load(block, statement->Ist.LoadG.details);
		break;
	case Ist_Dirty:
		add_helper(block, statement->Ist.Dirty.details);
		break;
	case Ist_CAS:
		add_exchange(block, statement->Ist.CAS.details);
		break;
	case Ist_LLSC:
		add_linked(block, statement);
		break;
	default:
		break;
	}
}

static void prepare_exit(Block *block) {
	count_instructions(block);
	save_tags(&block->tags);
}

static IRSB *instrument_block(const IRSB *in, const VexGuestLayout *layout) {
	Block block = {.in = in, .out = deepCopyIRSBExceptStmts(in)};
	block.tags.out = block.out;
	block.tags.shadow = layout->total_sizeB;
	block.tags.of_temporary = VG_(calloc)("hmsim.tags", (SizeT)in->tyenv->types_used + 1, sizeof(IRExpr *));
	Bool begun = False;
	for (Int index = 0; index < in->stmts_used; index++) {
		IRStmt *statement = in->stmts[index];
		// What precedes the first instruction is Valgrind's own check that the code has not changed.
		begun = begun || statement->tag == Ist_IMark;
		if (begun && statement->tag == Ist_Exit) {
			prepare_exit(&block);
		}
		addStmtToIRSB(block.out, statement);
		if (begun) {
			follow(&block, index);
		}
	}
	prepare_exit(&block);
	VG_(free)(block.tags.of_temporary);
	return block.out;
}

#endif
