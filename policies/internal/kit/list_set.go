package kit

import (
	"github.com/hmsim/hmsim/internal/base/grow"
	"github.com/hmsim/hmsim/policies/internal/paging"
)

// A ListSet is some lists of pages, oldest first, with no page in two of them. They
// share their links, so a page costs the host one record however many lists there are.
type ListSet struct {
	// The first records are the ends of the lists, each of which forms a circle.
	records []member
	lengths [maxLists + 1]int
}

// A ListID names a list of a set, from 1 to maxLists.
type ListID uint8

// NoList is where a page is when it is in none.
const NoList ListID = 0

const maxLists = 7

type member struct {
	older, newer uint32
	list         ListID
}

// NewListSet returns a set of empty lists.
func NewListSet() ListSet {
	s := ListSet{records: grow.To([]member(nil), maxLists+1)}
	for end := range uint32(maxLists + 1) {
		s.records[end] = member{older: end, newer: end}
	}
	return s
}

func placeOf(page paging.PageID) uint32 { return uint32(page) + maxLists + 1 }

// Len counts the pages of a list.
func (s *ListSet) Len(list ListID) int { return s.lengths[list&maxLists] }

// Oldest needs a list that is not empty.
func (s *ListSet) Oldest(list ListID) paging.PageID {
	return paging.PageID(s.records[list].newer - maxLists - 1)
}

// ListOf returns the list that holds a page, or NoList.
func (s *ListSet) ListOf(page paging.PageID) ListID {
	if at := placeOf(page); int(at) < len(s.records) {
		return s.records[at].list
	}
	return NoList
}

// Move takes a page out of its list, if any, and makes it the newest of another, unless that is NoList.
func (s *ListSet) Move(page paging.PageID, to ListID) {
	at := placeOf(page)
	if int(at) >= len(s.records) {
		s.records = grow.To(s.records, int(at)+1)
	}
	records := s.records
	m := &records[at]
	if m.list != NoList {
		records[m.older].newer, records[m.newer].older = m.newer, m.older
		s.lengths[m.list&maxLists]--
	}
	if m.list = to; to != NoList {
		m.older, m.newer = records[to].older, uint32(to)
		records[m.older].newer, records[to].older = at, at
		s.lengths[to&maxLists]++
	}
}
