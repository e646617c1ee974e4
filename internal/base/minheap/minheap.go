// Package minheap is a priority queue of values that allocates only to grow.
package minheap

import "container/heap"

// A Heap keeps its first element at index 0.
type Heap[T interface{ Before(T) bool }] []T

// Add inserts an element.
func (h *Heap[T]) Add(element T) {
	if *h = append(*h, element); len(*h) > 1 {
		heap.Push((*queue[T])(h), nil)
	}
}

// TakeFirst removes the first element and returns it.
func (h *Heap[T]) TakeFirst() T {
	first := (*h)[0]
	if len(*h) == 1 {
		*h = (*h)[:0]
	} else {
		heap.Pop((*queue[T])(h))
	}
	return first
}

// A queue is a Heap as package heap wants it. Push and Pop only resize, as boxing an element would allocate.
type queue[T interface{ Before(T) bool }] []T

func (h *queue[T]) Len() int           { return len(*h) }
func (h *queue[T]) Less(i, j int) bool { return (*h)[i].Before((*h)[j]) }
func (h *queue[T]) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *queue[T]) Push(any)           {}

func (h *queue[T]) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
