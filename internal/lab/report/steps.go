package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
)

const (
	stepsLegend = "Each column shows the frames after a reference: the page, its R and M bits, and what the policy " +
		"keeps for it. * is a write, > the page referenced, . an empty frame, and (A) a page in the free pool or the prefetch buffer."
	emptyFrame = " ."
	// spareRows is the most unused frames of a tier that get a row each.
	spareRows = 8
	// stepGap parts the columns, whose cells begin with a mark or a blank.
	stepGap = 1
)

// A StepTable prints steps as a lecture would: a row for each frame and a column
// for each reference. It holds back only as many steps as fit across a page.
type StepTable struct {
	out     io.Writer
	columns []stepColumn
	// latest is the last step among the columns.
	latest experiments.Step
	begun  bool
}

// A stepColumn holds printable cells: the heading's, and those of each tier's used frames.
type stepColumn struct {
	heading [3]string
	tiers   [][]string
	width   int
}

// NewStepTable returns a table that needs a Flush after its last step.
func NewStepTable(out io.Writer) *StepTable { return &StepTable{out: out} }

// Add takes the next step of a run.
func (t *StepTable) Add(step experiments.Step) error {
	column := newStepColumn(step)
	needed := widest(stepLabels(step)) + stepGap + column.width
	for _, c := range t.columns {
		needed += stepGap + c.width
	}
	if needed > width || step.Warmup != t.latest.Warmup {
		if err := t.Flush(); err != nil {
			return err
		}
	}
	t.columns, t.latest = append(t.columns, column), step
	return nil
}

// Flush prints the steps held back, if any, and a blank line.
func (t *StepTable) Flush() error {
	if len(t.columns) == 0 {
		return nil
	}
	var p Page
	if !t.begun {
		p.Prose("", stepsLegend)
		p.Break()
	}
	lines := stepLabels(t.latest)
	edge := widest(lines)
	for _, column := range t.columns {
		for i, cell := range column.cells(t.latest.Tiers) {
			lines[i] += padding(lines[i], edge+stepGap) + cell
		}
		edge += stepGap + column.width
	}
	for _, line := range lines {
		p.line(line)
	}
	p.Break()
	t.columns, t.begun = t.columns[:0], true
	_, err := io.WriteString(t.out, p.String())
	return err
}

// frameRows returns a tier's number of rows. Many unused frames share the last.
func frameRows(tier experiments.TierState) int {
	if tier.Capacity-len(tier.Frames) > spareRows {
		return len(tier.Frames) + 1
	}
	return tier.Capacity
}

func stepLabels(step experiments.Step) []string {
	labels := []string{"Reference", "Page", "Fault"}
	if step.Warmup {
		labels[0] = "Warm-up"
	}
	for _, tier := range step.Tiers {
		rows := frameRows(tier)
		for frame := 1; frame <= rows; frame++ {
			labels = append(labels, fmt.Sprintf("%s %d", input.Printable(tier.Name), frame))
		}
		if rows < tier.Capacity {
			labels[len(labels)-1] += "-" + strconv.Itoa(tier.Capacity)
		}
	}
	return labels
}

func newStepColumn(step experiments.Step) stepColumn {
	c := stepColumn{heading: [3]string{
		" " + strconv.FormatUint(step.Number, 10), " " + pageName(step.Page) + either(step.Write, "*", ""), either(step.Faulted, " F", ""),
	}}
	c.width = widest(c.heading[:])
	for _, tier := range step.Tiers {
		cells := frameCells(tier.Frames, step.Page)
		c.tiers, c.width = append(c.tiers, cells), max(c.width, widest(cells))
	}
	return c
}

// cells returns a cell for each row of a table that ends with the tiers in some later state.
func (c stepColumn) cells(later []experiments.TierState) []string {
	cells := c.heading[:]
	for i, used := range c.tiers {
		cells = append(cells, used...)
		for range frameRows(later[i]) - len(used) {
			cells = append(cells, emptyFrame)
		}
	}
	return cells
}

func frameCells(frames []experiments.FrameState, referenced experiments.Page) []string {
	cells := make([]string, len(frames))
	for i, f := range frames {
		if !f.Empty {
			cells[i] = either(f.Unmapped, "("+pageName(f.Page)+")", either(f.Page == referenced, ">", " ")+pageName(f.Page))
		}
	}
	names := widest(cells)
	for i, f := range frames {
		if f.Empty {
			cells[i] = emptyFrame
			continue
		}
		state := either(f.Referenced, "R", "-") + either(f.Modified, "M", "-") + " " + input.Printable(f.Annotation)
		cells[i] += padding(cells[i], names+1) + strings.TrimRight(state, " ")
	}
	return cells
}

// pageName is the user's word for a page, or else its number, in hexadecimal as in an address.
// The pages of each process after the first have its index in front.
func pageName(page experiments.Page) string {
	if process := page.Process; process > 0 {
		page.Process = 0
		return fmt.Sprintf("%d/%s", process, pageName(page))
	}
	switch {
	case page.Name != "":
		return input.Printable(page.Name)
	case page.Volume != 0:
		return fmt.Sprintf("%d:%#x", page.Volume, page.Number)
	}
	return fmt.Sprintf("%#x", page.Number)
}

func widest(cells []string) (columns int) {
	for _, cell := range cells {
		columns = max(columns, length(cell))
	}
	return columns
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
