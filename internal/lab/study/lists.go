package study

// Each maps a list.
func Each[I, O any](items []I, of func(I) O) []O {
	all := make([]O, len(items))
	for i, item := range items {
		all[i] = of(item)
	}
	return all
}

// Filter returns a new list of the items to keep.
func Filter[List ~[]I, I any](items List, keep func(I) bool) (kept List) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
