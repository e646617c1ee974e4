package memory

// An inbox is a min-heap of lines by arrival. It spells out what container/heap
// does, whose calls through an interface would be a large part of a line's cost.
type inbox []*line

func (h inbox) first() *line {
	if len(h) == 0 {
		return nil
	}
	return h[0]
}

func (h *inbox) push(l *line) {
	*h = append(*h, l)
	lines, i := *h, len(*h)-1
	for i > 0 && l.arrivesBefore(lines[(i-1)/2]) {
		lines[i], i = lines[(i-1)/2], (i-1)/2
	}
	lines[i] = l
}

func (h *inbox) pop() {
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
