package kernel

import "container/heap"

// A minHeap keeps its first element at index 0.
type minHeap[T interface{ Before(T) bool }] []T

func (h *minHeap[T]) add(element T) {
	if *h = append(*h, element); len(*h) > 1 {
		heap.Push(h, nil)
	}
}

func (h *minHeap[T]) takeFirst() T {
	first := (*h)[0]
	if len(*h) == 1 {
		*h = (*h)[:0]
	} else {
		heap.Pop(h)
	}
	return first
}

// These are for package heap. Push and Pop only resize, as boxing an element would allocate.

func (h *minHeap[T]) Len() int           { return len(*h) }
func (h *minHeap[T]) Less(i, j int) bool { return (*h)[i].Before((*h)[j]) }
func (h *minHeap[T]) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *minHeap[T]) Push(any)           {}

func (h *minHeap[T]) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
