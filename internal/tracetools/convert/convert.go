// Package convert rewrites a trace as hmt: whole or in part, and through caches if asked.
package convert

import (
	"cmp"
	"io"
	"slices"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/machine/cpu"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// Options say what to keep. Skip and Limit count references of the source.
type Options struct {
	// Skipped references still warm the caches. Time stamps then count from the first one kept.
	Skip uint64
	// Limit is 0 for all.
	Limit uint64
	// Filter is nil to keep every reference.
	Filter   *cpu.Chip
	MaxPages int
	// ForDependences names a setting of the filter, if any, that matters only to a trace with dependences.
	ForDependences string
	// Reading is how the source was opened, with its page size stated.
	Reading trace.Options
}

// A Summary counts the references that were read after the skip, and those written.
type Summary struct {
	Read, Written uint64
	// DirtyLines were in the caches at the end, and so have no write-back.
	DirtyLines uint64
}

type converter struct {
	Options
	Summary
	stream *replay.Stream
	writer *trace.Writer
	// filter is nil without caches.
	filter *cpu.Filter
	pages  replay.PageLimit
	// waiting begins with the latest reference, which takes the instructions after the last miss.
	waiting []trace.Ref
	// origin is the first time stamp after a skip.
	origin *units.Time
}

// Write converts a stream, which info describes.
func Write(w io.Writer, stream *replay.Stream, info trace.Info, options Options) (Summary, error) {
	c := converter{Options: options, stream: stream, pages: replay.PageLimit{Most: options.MaxPages}}
	if err := c.CheckFilter(info); err != nil {
		return Summary{}, err
	}
	if c.Filter != nil {
		info.Advises = info.Advises || info.Dependent
		info.Level, c.filter = trace.Filtered, cpu.NewFilter(*c.Filter, info.Dependent)
	}
	var err error
	if c.writer, err = trace.NewWriter(w, info, c.Reading); err != nil {
		return Summary{}, err
	}
	if err := c.phase(c.Skip, c.drop); err != nil {
		return Summary{}, err
	}
	if err := c.phase(cmp.Or(c.Limit, replay.Unlimited), c.keep); err != nil {
		return Summary{}, err
	}
	err = c.finish()
	return c.Summary, err
}

// CheckFilter refuses a filter, or a setting of it, that makes no sense for a trace.
func (o Options) CheckFilter(info trace.Info) error {
	switch {
	case o.Filter != nil && info.Level != trace.Processor:
		return input.Errorf("--filter: the trace is at the level %s, and only a processor's references pass through caches", info.Level)
	case o.ForDependences != "" && !info.Dependent:
		return input.Errorf("%s has no effect, as only a trace with dependent loads keeps its stalls through --filter", o.ForDependences)
	}
	return nil
}

// phase hands some references to take, one by one.
func (c *converter) phase(references uint64, take func(*trace.Ref) error) error {
	c.stream.Begin(references)
	for {
		batch, err := c.stream.Next()
		if err != nil || len(batch) == 0 {
			return err
		}
		for i := range batch {
			if err := take(&batch[i]); err != nil {
				return err
			}
		}
		if c.filter != nil {
			if err := c.pages.Check(c.filter.Pages()); err != nil {
				return err
			}
		}
	}
}

func (c *converter) drop(ref *trace.Ref) error {
	if c.filter != nil {
		c.waiting = c.filter.Append(c.waiting, ref)[:0]
		c.filter.Unload(&trace.Ref{})
	}
	return nil
}

func (c *converter) keep(ref *trace.Ref) error {
	if c.Skip > 0 {
		if c.origin == nil {
			c.origin = new(ref.Time)
		}
		ref.Time -= min(ref.Time, *c.origin)
	}
	if c.filter != nil {
		c.waiting = c.filter.Append(c.waiting, ref)
	} else {
		c.waiting = append(c.waiting, *ref)
	}
	const batchSize = 2048
	if len(c.waiting) < batchSize {
		return nil
	}
	// Only a long run of advice has the latest reference at its head, and must not pile up behind it.
	if latest := c.latest(); latest > 0 {
		return c.write(latest)
	} else if latest == 0 && c.filter != nil {
		c.filter.Unload(&c.waiting[0])
	}
	return c.write(len(c.waiting))
}

// latest returns the place of the last waiting reference, or -1.
func (c *converter) latest() int {
	for i, ref := range slices.Backward(c.waiting) {
		if ref.Kind.Touches() {
			return i
		}
	}
	return -1
}

func (c *converter) write(n int) error {
	for i := range n {
		if !c.waiting[i].Kind.IsAdvice() {
			c.Written++
		}
	}
	err := c.writer.Write(c.waiting[:n])
	c.waiting = slices.Delete(c.waiting, 0, n)
	return err
}

func (c *converter) finish() error {
	c.Read = c.stream.Read() - min(c.Skip, c.stream.Read())
	if c.filter != nil {
		c.DirtyLines = c.filter.DirtyLines()
		if latest := c.latest(); latest >= 0 {
			c.filter.Unload(&c.waiting[latest])
		}
	}
	if err := c.write(len(c.waiting)); err != nil {
		return err
	}
	if err := c.CheckSomethingIsLeft(c.stream.Read(), c.Written); err != nil {
		return err
	}
	return c.writer.Close()
}

// CheckSomethingIsLeft refuses a trace of which nothing was written, after all its references were read.
func (o Options) CheckSomethingIsLeft(all, written uint64) error {
	switch {
	case all <= o.Skip:
		return input.Errorf("--skip %d leaves nothing, as the trace has %d references", o.Skip, all)
	case written == 0:
		return input.Errorf("--filter leaves nothing, as all %d references after the skip hit in the caches", all-o.Skip)
	}
	return nil
}
