package trace

import (
	"slices"
	"strings"
)

// A keyword is up to eight bytes in lower case, packed for a quick comparison.
type keyword uint64

func toKeyword(text string) (k keyword) {
	for i := range len(text) {
		k = k<<8 | keyword(lower[text[i]])
	}
	return k
}

var lower = func() (table [256]byte) {
	for i := range table {
		table[i] = byte(i)
	}
	copy(table['A':], "abcdefghijklmnopqrstuvwxyz")
	table[0] = 0xff // so that a leading zero byte does not vanish from a keyword
	return table
}()

// A vocabulary gives the kind of reference that each of a format's words means.
type vocabulary struct {
	// need lists the usual words for an error.
	need  string
	words []keyword
	kinds []Kind
}

// newVocabulary takes the words of each kind, separated by spaces.
func newVocabulary(need string, words [Modify + 1]string) *vocabulary {
	v := &vocabulary{need: need}
	for kind, list := range words {
		for word := range strings.FieldsSeq(list) {
			v.words, v.kinds = append(v.words, toKeyword(word)), append(v.kinds, Kind(kind))
		}
	}
	return v
}

// accept reads the field if it is one of the words, in either case.
func (c *cursor) accept(v *vocabulary) (Kind, bool) {
	text, start := c.text, c.open()
	var word keyword
	end := start
	for ; classes[text[end]] <= letter; end++ {
		word = word<<8 | keyword(lower[text[end]])
	}
	i := slices.Index(v.words, word)
	if i < 0 || end-start > maxKeyword {
		return Load, false
	}
	if next := plainEnd(text, end); next != 0 && start == c.pos {
		c.pos = next
		return v.kinds[i], true
	}
	return v.kinds[i], c.close(end)
}

const maxKeyword = 8

// operation reads a field that must be one of the words.
func (c *cursor) operation(v *vocabulary) Kind {
	kind, ok := c.accept(v)
	if !ok {
		c.reject("operation", v.need)
	}
	return kind
}

// acceptWord reads the field if it is a given word, of any length.
func (c *cursor) acceptWord(word string) bool {
	field := c.field()
	return len(field) == len(word) && strings.EqualFold(string(field), word) && c.close(c.open()+len(field))
}
