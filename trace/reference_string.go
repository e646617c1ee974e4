package trace

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/units"
)

// ReferenceString returns the block-level trace of a textbook's reference
// string, such as "A B C* A" or "7,0,1,2w,0". Blanks, commas and semicolons part
// the words, and each distinct word is a page. A write ends in "*" or ":w", or
// in "w" after a number.
//
// If all words are whole numbers, they are the page numbers. Single letters of
// one case go by the alphabet, from page 0. Other words are numbered in order of
// first use. Info.PageNames leads back to the words.
func ReferenceString(text string) (Source, error) {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
	if len(words) == 0 {
		return nil, input.Errorf("the reference string is empty")
	}
	s := &referenceString{name: strings.Join(words, " "), words: words, kinds: make([]Kind, len(words))}
	for i, marked := range words {
		word, kind := cutWriteMark(marked)
		if word == "" || strings.ContainsAny(word, "*:") || !utf8.ValidString(word) || strings.ContainsFunc(word, unicode.IsControl) {
			return nil, input.Errorf("reference string: word %d, %s, is not a page with an optional * or :w for a write",
				i+1, excerpt([]byte(marked)))
		}
		s.words[i], s.kinds[i] = word, kind
	}
	var err error
	if s.pages, err = numberPages(s.words); err != nil {
		return nil, err
	}
	return s, nil
}

func cutWriteMark(marked string) (string, Kind) {
	for _, mark := range []string{"*", ":w", ":W"} {
		if word, ok := strings.CutSuffix(marked, mark); ok {
			return word, Store
		}
	}
	if last := len(marked) - 1; last > 0 && marked[last]|0x20 == 'w' && within(marked[:last], '0', '9') {
		return marked[:last], Store
	}
	return marked, Load
}

func within(text string, first, last rune) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < first || r > last })
}

// lastPageNumber has an address at every page size.
const lastPageNumber = math.MaxUint64 / MaxSize

func numberPages(words []string) ([]uint64, error) {
	all := strings.Join(words, "")
	numbers := within(all, '0', '9')
	letters := len(all) == len(words) && (within(all, 'A', 'Z') || within(all, 'a', 'z'))
	pages, seen := make([]uint64, len(words)), map[string]uint64{}
	for i, word := range words {
		switch {
		case numbers:
			page, err := strconv.ParseUint(word, 10, 64)
			if err != nil || page > lastPageNumber {
				return nil, input.Errorf("reference string: page %s is above the limit of %d", excerpt([]byte(word)), uint64(lastPageNumber))
			}
			pages[i] = page
		case letters:
			pages[i] = uint64(word[0] | 0x20 - 'a')
		default:
			if _, ok := seen[word]; !ok {
				seen[word] = uint64(len(seen))
			}
			pages[i] = seen[word]
		}
	}
	return pages, nil
}

// A referenceString has a word, a kind and a page for each reference.
type referenceString struct {
	name  string
	words []string
	kinds []Kind
	pages []uint64
}

func (s *referenceString) Name() string { return s.name }

func (s *referenceString) Open(options Options) (Reader, error) {
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	info := Info{Format: "reference-string", Level: Block, Addressing: ByPages, PageNames: map[units.Address]string{}}
	refs := make([]Ref, len(s.pages))
	for i, page := range s.pages {
		refs[i] = Ref{Address: units.Address(page << options.PageSize.Shift()), Size: 1, Kind: s.kinds[i]}
		info.PageNames[refs[i].Address] = s.words[i]
	}
	return (&sliceSource{name: "reference string", info: info, refs: refs}).Open(options)
}
