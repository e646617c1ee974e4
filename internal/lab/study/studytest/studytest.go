// Package studytest runs studies for tests.
package studytest

import (
	"context"
	"io"
	"testing"

	"github.com/hmsim/hmsim/internal/lab/study"
	"github.com/hmsim/hmsim/internal/lab/sweep"
)

// Quick runs a study's quick form, on some traces or else on its own inputs, and checks that its report can be written.
func Quick(t testing.TB, s study.Study, traces ...string) *study.Outcome {
	t.Helper()
	outcome, err := Run(t, s, study.Options{Quick: true, Traces: traces})
	if err == nil {
		err = outcome.WriteHTML(io.Discard, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// Run runs a study in a directory of its own. A run that fails is an error of the test.
func Run(t testing.TB, s study.Study, options study.Options) (*study.Outcome, error) {
	options.Dir = t.TempDir()
	options.Execute = func(ctx context.Context, planned *sweep.Sweep, dir string) error {
		_, err := planned.Execute(ctx, sweep.Options{
			Dir: dir, Progress: func(int, int) {}, Warn: func(string) {},
			Failed: func(run sweep.Run, failure sweep.Failure) { t.Errorf("%s: %s", planned.Describe(run), failure.Error) },
		})
		return err
	}
	return s.Run(t.Context(), options)
}
