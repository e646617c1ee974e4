package record

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/units"
)

// recordWithTool leaves skipping, the limit and the caches to the tool.
func (s *session) recordWithTool(ctx context.Context, own tool) (Outcome, error) {
	pipe, inherited, err := inheritedPipe()
	if err != nil {
		return Outcome{}, err
	}
	defer pipe.Close()
	options := append(s.toolOptions(), fmt.Sprint("--out-fd=", inherited.Fd()))
	p, err := s.start(ctx, options, []string{"VALGRIND_LIB=" + own.folder}, pipe)
	inherited.Close()
	if err != nil {
		return Outcome{}, err
	}
	defer p.close()
	logged := make(chan struct{})
	go func() {
		// The log has no references, and keeps its first complaint.
		_, _ = io.Copy(io.Discard, p.log)
		close(logged)
	}()

	info := trace.Info{Level: trace.Processor, Dependent: true}
	if s.Filter != nil {
		info.Level, info.Advises = trace.Filtered, true
	}
	writer, err := trace.NewWriter(s, info, s.Reading)
	if err != nil {
		return Outcome{}, err
	}
	records := &stream{from: outlivedReader{pipe}}
	if err := s.copyReferences(writer, records); err != nil {
		return Outcome{}, err
	}
	<-logged
	return s.finish(p, writer, &records.tallies)
}

func (s *session) toolOptions() []string {
	last := uint64(math.MaxUint64)
	if s.Limit > 0 && s.Limit < last-s.Skip {
		last = s.Skip + s.Limit
	}
	options := []string{"--tool=" + toolName, fmt.Sprintf("--keep=%d,%d", s.Skip, last)}
	if s.Filter == nil {
		return options
	}
	shape := func(entries, ways int, latency units.Cycles) string {
		return fmt.Sprintf("%d,%d,%d", entries/max(ways, 1), ways, latency)
	}
	chip, caches := s.Filter, []string{}
	for _, c := range []config.Cache{chip.Caches.L1D, chip.Caches.L1I, chip.Caches.L2, chip.Caches.LLC} {
		caches = append(caches, shape(int(c.Size/units.LineSize), c.Ways, c.Latency))
	}
	options = append(options, "--caches="+strings.Join(caches, ","),
		fmt.Sprintf("--core=%d,%d", chip.Core.Width, chip.Core.Window), fmt.Sprintf("--pages=%d,%d", chip.PageSize.Shift(), s.MaxPages))
	if t := chip.TLB; t.Enabled {
		options = append(options, "--tlbs="+shape(t.Data.Entries, t.Data.Ways, 0)+","+shape(t.Instruction.Entries, t.Instruction.Ways, 0)+
			","+shape(t.Second.Entries, t.Second.Ways, t.Second.Latency))
	}
	return options
}

func (s *session) copyReferences(writer *trace.Writer, records *stream) error {
	for {
		refs, err := records.next()
		if err := writer.Write(refs); err != nil {
			return err
		}
		s.outcome.Written = records.references
		// The tool sends its total only now and then, and not if it is killed.
		s.outcome.Instructions = max(records.tallies[allInstructions], records.instructions)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		s.Progress(s.outcome.Progress)
	}
}

func (s *session) finish(p *process, writer *trace.Writer, tallied *[tallies]uint64) (Outcome, error) {
	o := &s.outcome
	if s.Filter != nil && tallied[pagesTouched] > uint64(s.MaxPages) {
		return Outcome{}, replay.TooManyPages(s.MaxPages)
	}
	// A tool that was killed has sent references since its last totals.
	all := tallied[allReferences]
	if o.Written > 0 && (s.Filter == nil || all <= s.Skip) {
		all = s.Skip + o.Written
	}
	if o.Stopped = tallied[ending] == limitReached; !o.Stopped {
		o.Failure = p.wait(all > 0, tallied[ending] == programEnded)
	}
	o.Read, o.DirtyLines = all-min(all, s.Skip), tallied[dirtyLines]
	if err := s.CheckSomethingIsLeft(all, o.Written); err != nil {
		return s.conclude(err)
	}
	if n := tallied[cacheFlushes]; n > 0 {
		s.Warn(fmt.Sprintf("the program ran cache flushes (%s), which are not modelled: the writes and the wear that they cause are missing", humanize.Comma(int64(n))))
	}
	if n := tallied[nonTemporalStores]; n > 0 {
		s.Warn(fmt.Sprintf("the program ran non-temporal stores (%s), which are not modelled: they pass through the caches like any store", humanize.Comma(int64(n))))
	}
	err := writer.Close()
	return s.outcome, err
}
