package memory

// An inbox gives out lines by arrival. Most come in that order, and form a list; the others go to a heap.
type inbox struct {
	// first is the next to arrive, or nil.
	first      *line
	head, tail *line
	early      lineHeap
}

func (in *inbox) push(l *line) {
	switch {
	case in.first == nil:
		in.first, in.head, in.tail, l.behind = l, l, l, nil
	case in.tail.at < l.at || in.tail.arrivesBefore(l):
		in.tail.behind, in.tail, l.behind = l, l, nil
	default:
		if in.early.push(l); l.arrivesBefore(in.first) {
			in.first = l
		}
	}
}

// pop drops the first line. Those of the heap all arrive before the tail, so the list is the last to run out.
func (in *inbox) pop() {
	if len(in.early) > 0 {
		in.popEither()
		return
	}
	in.head = in.head.behind
	in.first = in.head
}

func (in *inbox) popEither() {
	if in.first == in.head {
		in.head = in.head.behind
	} else {
		in.early.pop()
	}
	if in.first = in.head; len(in.early) > 0 && in.early[0].arrivesBefore(in.head) {
		in.first = in.early[0]
	}
}

func (in *inbox) count() int {
	lines := len(in.early)
	for l := in.head; l != nil; l = l.behind {
		lines++
	}
	return lines
}

// A lineHeap is a min-heap by arrival. It spells out what container/heap does,
// whose calls through an interface would be a large part of a line's cost.
type lineHeap []*line

func (h *lineHeap) push(l *line) {
	*h = append(*h, l)
	lines, i := *h, len(*h)-1
	for i > 0 && l.arrivesBefore(lines[(i-1)/2]) {
		lines[i], i = lines[(i-1)/2], (i-1)/2
	}
	lines[i] = l
}

func (h *lineHeap) pop() {
	lines, size := *h, len(*h)-1
	last, i := lines[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && lines[child+1].arrivesBefore(lines[child]) {
			child++
		}
		if !lines[child].arrivesBefore(last) {
			break
		}
		lines[i], i = lines[child], child
	}
	lines[i] = last
	*h = lines[:size]
}
