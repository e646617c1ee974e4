package cli

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/internal/base/schema"
	"github.com/hmsim/hmsim/internal/lab/report"
	"github.com/hmsim/hmsim/internal/lab/report/pages"
	"github.com/hmsim/hmsim/internal/machine/system/wiring"
)

func compareCommand() *cobra.Command {
	var system systemFlags
	var out output
	var html htmlFlag
	var policies, against []string
	var jobs int
	cmd := &cobra.Command{
		Use:   "compare [TRACE...]",
		Short: "Simulate one system under several policies",
		Long: "Simulate one system under several policies, and show where their ranking by faults\n" +
			"differs from that by time, energy or lifetime. The first policy is the baseline.\n\n" + aboutTraces,
		Example: `  hmsim compare app.trace.gz
  hmsim compare app.trace.gz --set tiers.dram.size=10% --set tiers.pcm.size=40%
  hmsim compare app.trace.gz --preset page-cache --policy lru --policy predict-migrate:alpha=0.25
  hmsim compare app.trace.gz --against dram-cache,all-dram,all-pcm --set dram_cache.ways=2
  hmsim compare --refs 1,2,3,4,1,2,5,1,2,3,4,5 --frames 3 --policy fifo --policy lru --policy opt`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := checkPolicyFlags(policies, system.assignments); err != nil {
				return err
			}
			if err := checkJobs(cmd, jobs); err != nil {
				return err
			}
			var results []experiments.Result
			return html.around(cmd, append([]string{system.file.value}, paths...), func() error {
				if err := simulate(cmd, &system, paths, func(ctx context.Context, j job) (err error) {
					if len(policies) == 0 {
						policies = defaultPolicies(j.config)
					}
					if slices.Contains(j.config.Changed(), policyKey) && !slices.Contains(policies, j.config.Policy) {
						j.Warn("compare leaves out the file's policy, " + j.config.Policy + "; name it with --policy")
					}
					j.Jobs = cmp.Or(jobs, runtime.GOMAXPROCS(0))
					results, err = j.CompareAgainst(ctx, j.config, policies, rivalsOf(against), j.traces...)
					return err
				}); err != nil {
					return err
				}
				return out.write(cmd, results, report.Compare(results))
			}, func(w io.Writer) error { return pages.Compare(w, results, commandLine(cmd, paths, jobsFlag)) })
		},
	}
	cmd.Flags().StringArrayVar(&policies, "policy", nil, "a policy to compare, as a `SPEC`: NAME[:key=value,...]; repeats\n"+
		"(default clock, lru, fifo and, on two tiers, predict-migrate)")
	cmd.Flags().StringArrayVar(&against, "against", nil, "add a row for a rival `SYSTEM` of the same capacity: dram-cache, all-dram or all-pcm;\n"+
		"repeats, or takes commas")
	cmd.Flags().IntVar(&jobs, jobsFlag, 0, "do at most `N` runs at once (default one for each core)")
	system.addFlags(cmd.Flags())
	system.addRefsFlag(cmd.Flags())
	out.addFlag(cmd.Flags())
	html.addFlag(cmd.Flags())
	return cmd
}

func rivalsOf(flags []string) (rivals []experiments.Rival) {
	for _, flag := range flags {
		for name := range strings.SplitSeq(flag, ",") {
			rivals = append(rivals, experiments.Rival(strings.TrimSpace(name)))
		}
	}
	return rivals
}

func checkPolicyFlags(policies, assignments []string) error {
	for _, assignment := range assignments {
		if keyOf(assignment) == policyKey {
			return input.Errorf("--set %s has no effect on compare; name each policy with --policy", assignment)
		}
	}
	for _, policy := range policies {
		if name, _ := schema.SplitSpec(policy); strings.Contains(name, ",") {
			return input.Errorf("--policy %s: give each policy a --policy of its own", policy)
		}
	}
	return nil
}

// defaultPolicies leaves out predict-migrate where it cannot run.
func defaultPolicies(cfg config.Config) []string {
	plain := []string{"clock", "lru", "fifo"}
	if len(cfg.Tiers)-wiring.HiddenTiers(cfg) != 2 {
		return plain
	}
	return append(plain, "predict-migrate")
}
