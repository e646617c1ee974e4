package experiments

import (
	"context"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/system"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// passes reads one trace as often as some runs of one system need it.
type passes struct {
	Runner
	config config.Config
	source trace.Source
	// byDefault is set if nobody named a trace or a workload.
	byDefault bool
	survey    *replay.Survey
}

func (r Runner) runEach(ctx context.Context, cfg config.Config, choices []policies.Choice, traces []trace.Source) ([]Result, error) {
	if len(choices) > 1 && (r.CommandLog != nil || r.Daisen != "") {
		return nil, input.Errorf("a command log or a recording for Daisen holds one run, not %d", len(choices))
	}
	if r.Step != nil && !cfg.OS.Enabled {
		return nil, input.Errorf("os.enabled is false, so the system has no frames to show step by step")
	}
	p := passes{Runner: r, config: cfg.Clone()}
	if err := p.chooseSource(traces); err != nil {
		return nil, err
	}
	needsFuture := slices.ContainsFunc(choices, func(c policies.Choice) bool { return c.Knows == policies.Future })
	needsSurvey := needsFuture || slices.ContainsFunc(cfg.Tiers, func(t config.Tier) bool { return t.Size.Percent > 0 })
	if needsSurvey || len(choices) > 1 {
		source, spool := trace.Repeatable(p.source)
		defer spool.Close()
		p.source = source
	}
	if needsSurvey {
		err := p.read(ctx, "reading the trace", &system.Observers{}, func(stream *replay.Stream) (err error) {
			stream.Begin(p.length())
			p.survey, err = replay.TakeSurvey(stream, system.PageSize(cfg), needsFuture)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if err := p.checkFit(ctx, choices); err != nil {
		return nil, err
	}
	runs := make([]finishedRun, len(choices))
	results := make([]Result, len(choices))
	for i, choice := range choices {
		if err := p.simulate(ctx, choice, &runs[i]); err != nil {
			return nil, err
		}
		results[i] = runs[i].result()
	}
	if r.Warn != nil {
		if r.CommandLog != nil && !slices.ContainsFunc(runs[0].Tiers, func(t system.TierOutcome) bool { return t.Kind.Banked() }) {
			r.Warn("the command log has no commands, as no tier has a banked device")
		}
		for _, warning := range unusedSettings(cfg.Changed(), runs) {
			r.Warn(warning)
		}
	}
	return results, nil
}

func (p *passes) chooseSource(traces []trace.Source) (err error) {
	settings := &p.config.Trace
	switch {
	case slices.Contains(traces, nil):
		return input.Errorf("a trace is nil")
	case len(traces) > 1:
		return input.Errorf("%d traces were given, but a run has one process and takes one trace", len(traces))
	case len(traces) == 1 && settings.Workload != "":
		return input.Errorf("both a trace (%s) and a workload (%s) were given; choose one", traces[0].Name(), settings.Workload)
	case len(traces) == 1:
		p.source = traces[0]
		return nil
	case settings.Format != "":
		return input.Errorf("trace.format is %s, but no trace was given", settings.Format)
	case settings.Workload == "":
		settings.Workload, p.byDefault = trace.DefaultWorkload, true
	}
	if p.source, err = trace.Workload(settings.Workload); err == nil {
		settings.Workload = p.source.Name()
	}
	return err
}

// length returns the most references that a pass reads.
func (p *passes) length() uint64 {
	if t := p.config.Trace; t.Limit > 0 {
		return t.Warmup + t.Limit
	}
	return replay.Unlimited
}

func (p *passes) readerOptions() (trace.Options, error) {
	c := p.config
	options := trace.Options{Format: c.Trace.Format, PageSize: system.PageSize(c), Seed: c.Seed}
	if c.Trace.Timestamps {
		options.Clock = c.Trace.Clock
	}
	if first := c.Devices[c.Tiers[0].Device]; options.Clock == 0 && first.Kind.Banked() {
		options.Clock = first.Clock
	}
	if c.OS.Enabled || c.Trace.Wrap {
		return options, nil
	}
	sizes, err := system.TierSizes(c, nil)
	options.Capacity = sizes.Total()
	return options, err
}

// read opens the trace for one pass.
func (p *passes) read(ctx context.Context, label string, observers *system.Observers, pass func(*replay.Stream) error) error {
	options, err := p.readerOptions()
	if err != nil {
		return err
	}
	reader, err := p.source.Open(options)
	if err != nil {
		return err
	}
	defer reader.Close()
	return pass(replay.New(reader, func(read uint64) error {
		share := reader.Progress()
		if length := p.length(); length != replay.Unlimited {
			share = max(share, float64(read)/float64(length))
		}
		if p.Progress != nil {
			p.Progress(Progress{Label: label, References: read, Share: share})
		}
		if err := observers.Poll(ctx, share); err != nil {
			return err
		}
		return ctx.Err()
	}))
}

// checkFit finds a policy that refuses the system before time is spent on the others.
func (p *passes) checkFit(ctx context.Context, choices []policies.Choice) error {
	if len(choices) == 1 {
		return nil
	}
	return p.read(ctx, "checking the policies", &system.Observers{}, func(stream *replay.Stream) error {
		for _, choice := range choices {
			if err := system.CheckFit(system.Setup{Config: p.config, Policy: choice, Stream: stream, Survey: p.survey}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *passes) simulate(ctx context.Context, choice policies.Choice, run *finishedRun) error {
	*run = finishedRun{config: p.config.Clone(), policy: choice, traceName: p.source.Name(), byDefault: p.byDefault}
	label := "simulating"
	if p.config.OS.Enabled {
		label, run.config.Policy = choice.Name, choice.Spec
	}
	observers := &system.Observers{CommandLog: p.CommandLog, Daisen: p.Daisen, Monitor: p.Monitor}
	return p.read(ctx, label, observers, func(stream *replay.Stream) (err error) {
		run.Outcome, err = p.runSystem(ctx, system.Setup{
			Config: p.config, Policy: choice, Stream: stream, Survey: p.survey, Observers: observers,
		})
		if err == nil {
			run.info, run.cut = stream.Info(), stream.GoesOn()
		}
		return err
	})
}
