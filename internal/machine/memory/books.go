package memory

import "fmt"

// books are the counters of a tier since the last Reset.
type books struct {
	submitted [directions]uint64
	// moved counts the lines that reached the device.
	moved     [directions]LinesByCause
	forwarded uint64
	wearBooks

	// admissionWait is in picoseconds; the other sums are in cycles.
	admissionWait [directions]sum
	latency       [directions]histogram
	readQueueing  sum
	demandLatency sum
	demandReads   uint64

	rowHits, activates, refreshes, pauses uint64
}

func (t *tier) check() error {
	b := &t.books
	served := [directions]uint64{b.moved[reads].Total() + b.forwarded, b.moved[writes].Total()}
	for way, name := range [directions]string{"reads", "writes"} {
		if b.submitted[way] != served[way] {
			return fmt.Errorf("%d %s were submitted and %d served", b.submitted[way], name, served[way])
		}
		if timed := b.latency[way].count; t.channels != nil && timed != served[way] {
			return fmt.Errorf("%d %s were served and %d completed", served[way], name, timed)
		}
	}
	if moved := served[reads] - b.forwarded + served[writes]; t.channels != nil && b.rowHits+b.activates != moved {
		return fmt.Errorf("%d lines moved, with %d row hits and %d activates", moved, b.rowHits, b.activates)
	}
	for _, ch := range t.channels {
		if err := ch.checkEmpty(); err != nil {
			return err
		}
	}
	programmed := b.programmed.Total()
	if (t.channels == nil || t.writesThrough) && programmed != served[writes] {
		return fmt.Errorf("%d lines were written and %d programmed", served[writes], programmed)
	}
	if worn := b.cells.Summary().Total; t.wears && worn != programmed {
		return fmt.Errorf("%d lines were programmed, but the wear counters add up to %d", programmed, worn)
	}
	if t.leveler == nil {
		return nil
	}
	if own, want := b.pattern.Summary().Total, programmed-b.programmed[GapMove]; own != want {
		return fmt.Errorf("%d lines were programmed besides gap moves, but their pattern adds up to %d", want, own)
	}
	return nil
}
