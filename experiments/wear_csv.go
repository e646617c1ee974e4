package experiments

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode"

	"github.com/hmsim/hmsim/internal/hardware"
	"github.com/hmsim/hmsim/internal/system"
	"github.com/hmsim/hmsim/units"
)

// WearCSVHeader is the first line that Runner.WearCSV receives.
const WearCSVHeader = "tier,offset_bytes,writes,wear"

// spreadsheetRows is the most that Excel and LibreOffice load.
const spreadsheetRows = 1 << 20

// exportWear writes a row for each line that was written, by tier and then by offset.
func (r *finishedRun) exportWear(ctx context.Context, to io.Writer) error {
	out := bufio.NewWriter(to)
	// A bufio.Writer keeps its first error for Flush.
	_, _ = out.WriteString(WearCSVHeader + "\n")
	for i, tier := range r.Tiers {
		if tier.Wear == nil {
			continue
		}
		name := asText(r.config.Tiers[i].Name)
		for run := range tier.Wear.Cells {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := writeWearRun(out, name, run); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func writeWearRun(out *bufio.Writer, tier string, run hardware.WearRun) error {
	wear := strconv.FormatFloat(run.Wear, 'f', -1, 64)
	for line := range run.Lines {
		if _, err := fmt.Fprintf(out, "%s,%d,%d,%s\n", tier, (run.First+line)<<units.LineShift, run.Writes, wear); err != nil {
			return err
		}
	}
	return nil
}

// asText keeps a spreadsheet from taking a tier's name for a number or a formula. No name needs quotes.
func asText(name string) string {
	if unicode.IsLetter(rune(name[0])) {
		return name
	}
	return "'" + name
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
