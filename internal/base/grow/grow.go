// Package grow lengthens the tables that have a record for each page.
package grow

// fewRecords is the size up to which a table quadruples. The host backs only the part in
// use, and large steps leave little garbage, so this keeps a run's peak near its need.
// Beyond that size, addresses would be wasted by the gigabyte.
const fewRecords = 1 << 20

// To returns a table with at least some length. The new records are zero.
func To[T any](table []T, length int) []T {
	if length > cap(table) {
		room := max(cap(table), 256)
		for room < length {
			if room < fewRecords {
				room *= 4
			} else {
				room += room / 2
			}
		}
		table = append(make([]T, 0, room), table...)
	}
	return table[:max(length, len(table))]
}

// Append is the built-in append, with the steps of To.
func Append[T any](table []T, record T) []T {
	if len(table) == cap(table) {
		table = To(table, len(table)+1)[:len(table)]
	}
	return append(table, record)
}
