// Package wearcsv exports the wear counters of tiers.
package wearcsv

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"strconv"
	"unicode"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// Header is the first line of an export.
const Header = "tier,offset_bytes,writes,wear"

// A Tier has the lines that were written, by offset.
type Tier struct {
	Name  string
	Cells iter.Seq[parts.WearRun]
}

// Write writes a row for each line that was written.
func Write(ctx context.Context, to io.Writer, tiers []Tier) error {
	out := bufio.NewWriter(to)
	// A bufio.Writer keeps its first error for Flush.
	_, _ = out.WriteString(Header + "\n")
	for _, tier := range tiers {
		name := asText(tier.Name)
		for run := range tier.Cells {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := writeRun(out, name, run); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func writeRun(out *bufio.Writer, tier string, run parts.WearRun) error {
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
