package experiments

import (
	"context"
	"io"
	"slices"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/replay"
	"github.com/hmsim/hmsim/internal/system"
	"github.com/hmsim/hmsim/policies"
	"github.com/hmsim/hmsim/trace"
)

// passes reads the traces as often as some runs of one system need them.
type passes struct {
	Runner
	config  config.Config
	sources []trace.Source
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
	if err := p.chooseSources(traces); err != nil {
		return nil, err
	}
	if err := p.checkFuture(choices); err != nil {
		return nil, err
	}
	needsFuture := slices.ContainsFunc(choices, func(c policies.Choice) bool { return c.Knows == policies.Future })
	needsSurvey := needsFuture || slices.ContainsFunc(cfg.Tiers, func(t config.Tier) bool { return t.Size.Percent > 0 })
	if needsSurvey || len(choices) > 1 {
		var spools closers
		defer spools.close()
		for i := range p.sources {
			var spool io.Closer
			p.sources[i], spool = trace.Repeatable(p.sources[i])
			spools = append(spools, spool)
		}
	}
	if needsSurvey {
		err := p.read(ctx, "reading the trace", &system.Observers{}, func(in system.Inputs) (err error) {
			for _, stream := range in.Streams {
				stream.Begin(p.length())
			}
			p.survey, err = replay.TakeSurvey(in.Streams, system.PageSize(cfg), needsFuture)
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

// checkFit finds a policy that refuses the system before time is spent on the others.
func (p *passes) checkFit(ctx context.Context, choices []policies.Choice) error {
	if len(choices) == 1 {
		return nil
	}
	return p.read(ctx, "checking the policies", &system.Observers{}, func(in system.Inputs) error {
		for _, choice := range choices {
			if err := system.CheckFit(system.Setup{Config: p.config, Policy: choice, Inputs: in, Survey: p.survey}); err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *passes) simulate(ctx context.Context, choice policies.Choice, run *finishedRun) error {
	*run = finishedRun{config: p.config.Clone(), policy: choice, byDefault: p.byDefault}
	label := "simulating"
	if p.config.OS.Enabled {
		label, run.config.Policy = choice.Name, choice.Spec
	}
	observers := &system.Observers{CommandLog: p.CommandLog, Daisen: p.Daisen, Monitor: p.Monitor}
	return p.read(ctx, label, observers, func(in system.Inputs) (err error) {
		run.Outcome, err = p.runSystem(ctx, system.Setup{
			Config: p.config, Policy: choice, Inputs: in, Survey: p.survey, Observers: observers,
		})
		if err == nil {
			run.traces = in.Traces
			for _, stream := range in.Streams {
				run.cut = append(run.cut, stream.GoesOn())
			}
		}
		return err
	})
}
