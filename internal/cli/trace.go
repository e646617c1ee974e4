package cli

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/system"
	"github.com/hmsim/hmsim/trace"
)

func traceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trace",
		Short: "Describe or convert a trace",
		Example: `  hmsim trace info app.trace.gz
  hmsim trace convert app.trace.gz --out app.hmt`,
		Args: knownCommand,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(infoCommand(), convertCommand())
	for _, sub := range cmd.Commands() {
		sub.Flags().SortFlags = false
	}
	return cmd
}

// Each command that simulates nothing heeds a few keys.
var (
	readingKeys = []string{"trace.format", "trace.columns", "trace.skip_bad_lines", "os.page_sizes"}
	filterKeys  = []string{
		"caches.l1i.size", "caches.l1i.ways", "caches.l1d.size", "caches.l1d.ways", "caches.l2.size", "caches.l2.ways",
		"caches.llc.size", "caches.llc.ways", "os.page_sizes", "trace.max_pages",
	}
)

// buildFor refuses a --set of any key but those that a command heeds. A file may describe a whole system.
func (s *systemFlags) buildFor(cmd *cobra.Command, heeded []string) (config.Config, error) {
	cfg, err := s.build()
	if err != nil {
		return cfg, err
	}
	for _, assignment := range s.assignments {
		key, _, _ := strings.Cut(assignment, "=")
		if key = strings.ToLower(strings.TrimSpace(key)); slices.Contains(heeded, key) {
			continue
		}
		if slices.Contains(filterKeys, key) && cmd.Flags().Lookup("filter") != nil {
			return cfg, input.Errorf("--set %s has no effect without --filter", assignment)
		}
		return cfg, input.Errorf("--set %s has no effect on %s", assignment, cmd.CommandPath())
	}
	return cfg, cfg.Validate()
}

// A pass is one reading of a trace, with no simulation.
type pass struct {
	*replay.Stream
	reader  trace.Reader
	options trace.Options
}

// readOnce calls work with a pass that ends with ctx. Unless status is nil, it shows progress there.
func readOnce(ctx context.Context, source trace.Source, cfg config.Config, status *statusLine, work func(pass) error) error {
	p := pass{options: trace.Options{
		Format: cfg.Trace.Format, Columns: cfg.Trace.Columns, SkipBadLines: cfg.Trace.SkipBadLines, PageSize: system.PageSize(cfg),
	}}
	var err error
	if p.reader, err = source.Open(p.options); err != nil {
		return err
	}
	defer p.reader.Close()
	shown := status != nil && isTerminal(status.stderr)
	if shown {
		defer status.clear()
	}
	p.Stream = replay.New(p.reader, func() error {
		if shown {
			status.show(experiments.Progress{Label: "reading the trace", Share: p.Progress(), References: p.Read()})
		}
		return ctx.Err()
	})
	return work(p)
}

func (p pass) skipped() uint64 {
	if skipper, ok := p.reader.(trace.Skipper); ok {
		return skipper.Skipped()
	}
	return 0
}

func count(n uint64) string { return humanize.BigComma(new(big.Int).SetUint64(n)) }

func counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(count(n), " ", noun)
}
