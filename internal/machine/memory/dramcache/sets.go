package dramcache

import "math/bits"

// A set orders the lookups that want the same set of the cache. It lasts only as long as there are some.
type set struct {
	number uint64
	// users counts the lookups that have begun. If replacing is set, the only one is a miss.
	users     int
	replacing bool
	waiting   queue[lookup]
	// next follows it in its bucket, or among the spare ones.
	next *set
}

// busySets is a hash table of the sets that have lookups.
type busySets struct {
	buckets []*set
	spare   *set
}

func newBusySets(entries int) busySets {
	b := busySets{buckets: make([]*set, 2<<bits.Len(uint(entries)))}
	for range entries {
		b.spare = &set{next: b.spare}
	}
	return b
}

// linkTo returns the pointer to a set, or the nil at the end of its bucket.
func (b *busySets) linkTo(number uint64) **set {
	to := &b.buckets[number&uint64(len(b.buckets)-1)]
	for *to != nil && (*to).number != number {
		to = &(*to).next
	}
	return to
}

func (b *busySets) open(number uint64) *set {
	to := b.linkTo(number)
	if *to == nil {
		s := b.spare
		b.spare, *to = s.next, s
		s.number, s.next = number, nil
	}
	return *to
}

// close forgets a set that has no lookups left.
func (b *busySets) close(s *set) {
	*b.linkTo(s.number) = s.next
	s.next, b.spare = b.spare, s
}
