package frames

// A List links frames of one tier, oldest first. A frame is on at most one.
type List struct {
	first, last ID
	length      int
}

// Len counts the frames.
func (l *List) Len() int { return l.length }

// Oldest returns the first frame of a list that has one.
func (l *List) Oldest() ID { return l.first }

// Push adds a frame as the newest.
func (l *List) Push(t *Tier, id ID) {
	f := t.At(id)
	f.previous, f.next = None, None
	if l.length == 0 {
		l.first = id
	} else {
		t.At(l.last).next, f.previous = id, l.last
	}
	l.last = id
	l.length++
}

// Remove takes a frame off the list.
func (l *List) Remove(t *Tier, id ID) {
	f := t.At(id)
	if f.previous == None {
		l.first = f.next
	} else {
		t.At(f.previous).next = f.next
	}
	if f.next == None {
		l.last = f.previous
	} else {
		t.At(f.next).previous = f.previous
	}
	l.length--
}
