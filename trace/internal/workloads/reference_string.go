package workloads

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/trace/internal/memref"
	"github.com/hmsim/hmsim/units"
)

// ParseReferenceString takes the text that trace.ReferenceString describes.
func ParseReferenceString(text string) (*ReferenceString, error) {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
	if len(words) == 0 {
		return nil, input.Errorf("the reference string is empty")
	}
	s := &ReferenceString{name: strings.Join(words, " "), words: words, kinds: make([]memref.Kind, len(words))}
	for i, marked := range words {
		word, kind := cutWriteMark(marked)
		if word == "" || strings.ContainsAny(word, "*:") || !utf8.ValidString(word) || strings.ContainsFunc(word, unicode.IsControl) {
			return nil, input.Errorf("reference string: word %d, %s, is not a page with an optional * or :w for a write",
				i+1, memref.Excerpt([]byte(marked)))
		}
		s.words[i], s.kinds[i] = word, kind
	}
	var err error
	if s.pages, err = numberPages(s.words); err != nil {
		return nil, err
	}
	return s, nil
}

func cutWriteMark(marked string) (string, memref.Kind) {
	for _, mark := range []string{"*", ":w", ":W"} {
		if word, ok := strings.CutSuffix(marked, mark); ok {
			return word, memref.Store
		}
	}
	if last := len(marked) - 1; last > 0 && marked[last]|0x20 == 'w' && within(marked[:last], '0', '9') {
		return marked[:last], memref.Store
	}
	return marked, memref.Load
}

func within(text string, first, last rune) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < first || r > last })
}

// lastPageNumber has an address at every page size.
const lastPageNumber = math.MaxUint64 / memref.MaxSize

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
				return nil, input.Errorf("reference string: page %s is above the limit of %d", memref.Excerpt([]byte(word)), uint64(lastPageNumber))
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

// A ReferenceString has a word, a kind and a page for each reference.
type ReferenceString struct {
	name  string
	words []string
	kinds []memref.Kind
	pages []uint64
}

// Name is the words, with a space between them.
func (s *ReferenceString) Name() string { return s.name }

// Open starts a pass.
func (s *ReferenceString) Open(options memref.Options) (memref.Reader, error) {
	info := memref.Info{Format: "reference-string", Level: memref.Block, Addressing: memref.ByPages, PageNames: map[units.Address]string{}}
	refs := make([]memref.Ref, len(s.pages))
	for i, page := range s.pages {
		refs[i] = memref.Ref{Address: units.Address(page << options.PageSize.Shift()), Size: 1, Kind: s.kinds[i]}
		info.PageNames[refs[i].Address] = s.words[i]
	}
	return (&Slice{name: "reference string", info: info, refs: refs}).Open(options)
}
