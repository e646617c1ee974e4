package lexer

import (
	"bytes"

	"github.com/hmsim/hmsim/trace/internal/memref"
)

// LoadOrStore holds the operations that would otherwise pass for words.
var LoadOrStore = NewVocabulary("LD or ST", [...]string{memref.Load: "ld", memref.Store: "st", memref.Modify: ""})

// SplitLoosely splits a line at any separator or quote.
func SplitLoosely(line []byte) [][]byte {
	return bytes.FieldsFunc(line, func(r rune) bool { return r < 0x80 && Classes[r] > Letter })
}

// IsWord is false for numbers, hexadecimal or damaged, and for operations.
func IsWord(field []byte) bool {
	var digits, letters, beyondHex int
	for _, b := range field {
		switch {
		case Classes[b] < 10:
			digits++
		case Classes[b] < Letter:
			letters++
		case b|0x20-'a' < 26 || b >= 0x80:
			letters++
			beyondHex++
		}
	}
	isOperation := len(field) == 2 && LoadOrStore.Has(field)
	return Classes[field[0]] >= 10 && !isOperation && letters >= 2 && beyondHex > 0 && (digits == 0 || beyondHex >= 2)
}
