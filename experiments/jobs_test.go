package experiments_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/trace"
)

func TestJobsChangeNeitherResultsNorWarnings(t *testing.T) {
	specs := []string{"opt", "aging", "opt:placement=cascade", "random", "predict-migrate:base=opt"}
	for name, source := range map[string]func() trace.Source{
		"pipe": func() trace.Source {
			return trace.Stream("pipe", strings.NewReader(strings.Repeat("1\n2\n3\n9\n4\n1\n7\n20\n5\n11\n30\n", 900)))
		},
		"workload": func() trace.Source {
			workload, err := trace.Workload("zipf:pages=300,refs=5000")
			if err != nil {
				t.Fatal(err)
			}
			return workload
		},
	} {
		// Prefetching has opt ask the survey about pages that the trace never touches.
		cfg := system(t, "page-cache", "tiers.dram.size=30%", "tiers.pcm.size=40%", "os.prefetch.kind=next", "os.quantum=5ms")
		compare := func(jobs int) (results []experiments.Result, warnings []string) {
			runner := experiments.Runner{Jobs: jobs, Warn: func(warning string) { warnings = append(warnings, warning) }}
			results, err := runner.CompareAgainst(t.Context(), cfg, specs, []experiments.Rival{"all-dram"}, source())
			if err != nil {
				t.Fatal(err)
			}
			return results, warnings
		}
		want, wantWarnings := compare(0)
		for _, jobs := range []int{2, 100} {
			if got, warnings := compare(jobs); !reflect.DeepEqual(got, want) || len(warnings) == 0 || !slices.Equal(warnings, wantWarnings) {
				t.Errorf("%s: %d jobs change the results, or warn %q for %q", name, jobs, warnings, wantWarnings)
			}
		}
	}
}

func TestJobsReportTheirProgressTogether(t *testing.T) {
	var reports []experiments.Progress
	runner := experiments.Runner{Jobs: 2, Progress: func(p experiments.Progress) { reports = append(reports, p) }}
	cfg := system(t, "paging", "tiers.dram.size=8pages", "trace.workload=loop:refs=1e5")
	if _, err := runner.Compare(t.Context(), cfg, []string{"lru", "fifo", "clock"}); err != nil {
		t.Fatal(err)
	}
	if want := (experiments.Progress{Label: "0/3 runs"}); reports[0] != want {
		t.Errorf("the first report is %+v, want %+v", reports[0], want)
	}
	for i, now := range reports[1:] {
		if before := reports[i]; now.Share < before.Share || now.References < before.References {
			t.Fatalf("%+v follows %+v", now, before)
		}
	}
	// A run's last report comes before its last batch.
	if last := reports[len(reports)-1]; last.Label != "3/3 runs" || last.Share != 1 || last.References <= 200_000 {
		t.Errorf("the last report is %+v", last)
	}
}

func TestJobsStopWhenTheirContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	runner := experiments.Runner{Jobs: 2, Progress: func(experiments.Progress) { cancel() }}
	cfg := system(t, "paging", "tiers.dram.size=8pages", "trace.workload=loop:refs=1e12")
	if _, err := runner.Compare(ctx, cfg, []string{"lru", "fifo", "clock"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestStepsComeOneRunAfterAnotherWhateverTheJobs(t *testing.T) {
	var got, want []uint64
	runner := experiments.Runner{Jobs: 2, Step: func(step experiments.Step) error {
		got = append(got, step.Number)
		return nil
	}}
	cfg := system(t, "paging", "tiers.dram.size=2pages", "trace.workload=loop:refs=5000")
	if _, err := runner.Compare(t.Context(), cfg, []string{"lru", "fifo"}); err != nil {
		t.Fatal(err)
	}
	for i := range uint64(10_000) {
		want = append(want, i%5000+1)
	}
	if !slices.Equal(got, want) {
		t.Error("the steps of two runs are mixed")
	}
}

func TestNegativeJobsAreBadInput(t *testing.T) {
	_, err := experiments.Runner{Jobs: -1}.Run(t.Context(), system(t, "paging"))
	if !errors.Is(err, experiments.ErrInput) || !strings.Contains(err.Error(), "Jobs must not be negative") {
		t.Errorf("got %v", err)
	}
}
