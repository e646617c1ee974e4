package experiments

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/hmsim/hmsim/internal/machine/observe/wearcsv"
	"github.com/hmsim/hmsim/internal/machine/system"
)

// spreadsheetRows is the most that Excel and LibreOffice load.
const spreadsheetRows = 1 << 20

func (r *finishedRun) exportWear(ctx context.Context, to io.Writer) error {
	var tiers []wearcsv.Tier
	for i, tier := range r.Tiers {
		if tier.Wear != nil {
			tiers = append(tiers, wearcsv.Tier{Name: r.config.Tiers[i].Name, Cells: tier.Wear.Cells})
		}
	}
	return wearcsv.Write(ctx, to, tiers)
}

func (r *finishedRun) wearCSVWarnings() []string {
	if !slices.ContainsFunc(r.Tiers, func(t system.TierOutcome) bool { return t.Wear != nil }) {
		return []string{"the export of wear has no rows, as no tier wears"}
	}
	var rows uint64
	for _, tier := range r.Tiers {
		if tier.Wear != nil {
			rows += tier.Wear.Lines
		}
	}
	if rows >= spreadsheetRows {
		return []string{fmt.Sprintf("the export of wear has %d rows, and a spreadsheet loads only %d", rows+1, spreadsheetRows)}
	}
	return nil
}
