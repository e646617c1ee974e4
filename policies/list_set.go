package policies

import "github.com/hmsim/hmsim/internal/base/grow"

// A listSet is some lists of pages, oldest first, with no page in two of them. They
// share their links, so a page costs the host one record however many lists there are.
type listSet struct {
	// The first records are the ends of the lists, each of which forms a circle.
	records []member
	lengths [maxLists + 1]int
}

// A listID names a list of a set, from 1 to maxLists.
type listID uint8

const noList listID = 0

const maxLists = 7

type member struct {
	older, newer uint32
	list         listID
}

func newListSet() listSet {
	s := listSet{records: grow.To([]member(nil), maxLists+1)}
	for end := range uint32(maxLists + 1) {
		s.records[end] = member{older: end, newer: end}
	}
	return s
}

func placeOf(page PageID) uint32 { return uint32(page) + maxLists + 1 }

func (s *listSet) Len(list listID) int { return s.lengths[list&maxLists] }

// Oldest needs a list that is not empty.
func (s *listSet) Oldest(list listID) PageID { return PageID(s.records[list].newer - maxLists - 1) }

// ListOf returns the list that holds a page, or noList.
func (s *listSet) ListOf(page PageID) listID {
	if at := placeOf(page); int(at) < len(s.records) {
		return s.records[at].list
	}
	return noList
}

// Move takes a page out of its list, if any, and makes it the newest of another, unless that is noList.
func (s *listSet) Move(page PageID, to listID) {
	at := placeOf(page)
	if int(at) >= len(s.records) {
		s.records = grow.To(s.records, int(at)+1)
	}
	records := s.records
	m := &records[at]
	if m.list != noList {
		records[m.older].newer, records[m.newer].older = m.newer, m.older
		s.lengths[m.list&maxLists]--
	}
	if m.list = to; to != noList {
		m.older, m.newer = records[to].older, uint32(to)
		records[m.older].newer, records[to].older = at, at
		s.lengths[to&maxLists]++
	}
}
