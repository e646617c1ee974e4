package validation

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// A record is one row of a peer's results, by column name.
type record map[string]string

// number returns NaN for a cell without one, which no limit accepts.
func (r record) number(column string) float64 {
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// readRecords returns one row for each trace. Where a file has several variants, named
// in its first column, it takes those that are listed, and of those the last.
func readRecords(shared, file string, variants ...string) ([]record, error) {
	path := filepath.Join(shared, "reference", "timing", file)
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var records []record
	for _, row := range rows[min(1, len(rows)):] {
		if len(variants) > 0 && !slices.Contains(variants, row[0]) {
			continue
		}
		r := record{}
		for i, column := range rows[0] {
			r[column] = row[i]
		}
		if i := slices.IndexFunc(records, func(other record) bool { return other["trace"] == r["trace"] }); i >= 0 {
			records[i] = r
		} else {
			records = append(records, r)
		}
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("%s has no results", path)
	}
	return records, nil
}
