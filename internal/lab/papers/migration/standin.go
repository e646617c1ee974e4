package migration

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// A stand-in touches more than the 40,000 pages of Figure 13 (b), with few enough requests for a grid.
const (
	standInPages    = 1 << 20
	standInRequests = 100_000
)

// standIn returns requests for whole pages, as a disk's trace has them. Popularity is that of the workload zipf.
// Reads are shifted by half the disk, so that the pages most read are not those most written.
func standIn(name string, writeShare float64) study.Input {
	spec := fmt.Sprintf("zipf:pages=%d,refs=%d,writes=%g", standInPages, standInRequests, writeShare)
	return study.Input{Name: name, Origin: study.Synthetic, Content: sync.OnceValues(func() ([]byte, error) { return requestsOf(spec) })}
}

func requestsOf(workload string) ([]byte, error) {
	const pageSize = 4 * units.KiB
	source, err := trace.Workload(workload)
	if err != nil {
		return nil, err
	}
	reader, err := source.Open(trace.Options{PageSize: pageSize, Seed: 1})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	table, batch := []byte("offset,size,op\n"), make([]trace.Ref, 1024)
	for {
		n, err := reader.Read(batch)
		if errors.Is(err, io.EOF) {
			return table, nil
		}
		if err != nil {
			return nil, err
		}
		for _, ref := range batch[:n] {
			page, op := uint64(ref.Address)/uint64(pageSize), 'W'
			if !ref.Kind.Writes() {
				page, op = (page+standInPages/2)%standInPages, 'R'
			}
			table = fmt.Appendf(table, "%d,%d,%c\n", page*uint64(pageSize), uint64(pageSize), op)
		}
	}
}
