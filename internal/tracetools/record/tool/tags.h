// The IR that carries tags through one block's temporaries and registers.

#ifndef HMSIM_TAGS_H
#define HMSIM_TAGS_H

#include "machine.h"
#include "pub_tool_basics.h"
#include "pub_tool_tooliface.h"

// A tag is an atom of 32 bits, or NULL for a value that is known to come from no load.
typedef struct {
	IRSB *out;
	IRExpr **of_temporary;
	// A register's tag lies at its own offset in the first shadow of the guest state. A block
	// reads it when it first needs it, and writes the changed ones back before each exit.
	Int shadow;
	IRExpr *of_slot[SLOTS];
	enum { UNREAD, SAVED, CHANGED } state[SLOTS];
} Tags;

static IRExpr *assign(IRSB *out, IRType type, IRExpr *value) {
	const IRTemp temporary = newIRTemp(out->tyenv, type);
	addStmtToIRSB(out, IRStmt_WrTmp(temporary, value));
	return IRExpr_RdTmp(temporary);
}

static IRExpr *or_zero(IRExpr *tag) { return tag != NULL ? tag : IRExpr_Const(IRConst_U32(0)); }

static IRExpr *tag_of(const Tags *tags, const IRExpr *atom) {
	return atom->tag == Iex_RdTmp ? tags->of_temporary[atom->Iex.RdTmp.tmp] : NULL;
}

// with returns the greater of a tag and that of an atom.
static IRExpr *with(const Tags *tags, IRExpr *tag, const IRExpr *atom) {
	IRExpr *other = tag_of(tags, atom);
	if (tag == NULL || other == NULL || tag == other) {
		return tag != NULL ? tag : other;
	}
	return assign(tags->out, Ity_I32, IRExpr_Binop(Iop_Max32U, tag, other));
}

static IRExpr *tag_of_register(Tags *tags, Int offset) {
	const Int slot = offset / SLOT_SIZE;
	if (!is_followed((SizeT)offset)) {
		return NULL;
	}
	if (tags->state[slot] == UNREAD) {
		tags->state[slot] = SAVED;
		tags->of_slot[slot] = assign(tags->out, Ity_I32, IRExpr_Get(tags->shadow + (slot * SLOT_SIZE), Ity_I32));
	}
	return tags->of_slot[slot];
}

static void tag_register(Tags *tags, Int offset, const IRExpr *atom) {
	if (is_followed((SizeT)offset)) {
		tags->state[offset / SLOT_SIZE] = CHANGED;
		tags->of_slot[offset / SLOT_SIZE] = tag_of(tags, atom);
	}
}

static void save_tags(Tags *tags) {
	for (Int slot = 0; slot < SLOTS; slot++) {
		if (tags->state[slot] == CHANGED) {
			tags->state[slot] = SAVED;
			addStmtToIRSB(tags->out, IRStmt_Put(tags->shadow + (slot * SLOT_SIZE), or_zero(tags->of_slot[slot])));
		}
	}
}

// tag_of_result is for any expression but a load. Its operands are atoms, as the IR is flat.
static IRExpr *tag_of_result(Tags *tags, const IRExpr *value) {
	IRExpr *tag = NULL;
	switch (value->tag) {
	case Iex_Get:
		return tag_of_register(tags, value->Iex.Get.offset);
	case Iex_Unop:
		return tag_of(tags, value->Iex.Unop.arg);
	case Iex_Binop:
		return with(tags, tag_of(tags, value->Iex.Binop.arg1), value->Iex.Binop.arg2);
	case Iex_Triop:
		return with(tags, tag_of(tags, value->Iex.Triop.details->arg2), value->Iex.Triop.details->arg3);
	case Iex_Qop:
		tag = with(tags, tag_of(tags, value->Iex.Qop.details->arg2), value->Iex.Qop.details->arg3);
		return with(tags, tag, value->Iex.Qop.details->arg4);
	case Iex_ITE:
		tag = with(tags, tag_of(tags, value->Iex.ITE.cond), value->Iex.ITE.iftrue);
		return with(tags, tag, value->Iex.ITE.iffalse);
	case Iex_CCall:
		for (IRExpr **argument = value->Iex.CCall.args; *argument != NULL; argument++) {
			tag = with(tags, tag, *argument);
		}
		return tag;
	default:
		return tag_of(tags, value);
	}
}

#endif
