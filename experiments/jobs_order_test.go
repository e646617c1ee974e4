package experiments

import (
	"cmp"
	"context"
	"errors"
	"testing"
)

// The second run fails first. That stops the third, and only then does the first end.
func TestJobsGiveTheErrorOfTheEarliestRunAndStopOnlyTheLater(t *testing.T) {
	second := errors.New("the second run failed")
	for _, first := range []error{nil, errors.New("the first run failed")} {
		began, stopped := make(chan struct{}), make(chan struct{})
		p := passes{Runner: Runner{Jobs: 3}}
		got := p.forEachRun(t.Context(), 3, func(ctx context.Context, _ *passes, run int) error {
			switch run {
			case 0:
				if <-stopped; ctx.Err() != nil {
					return ctx.Err()
				}
				return first
			case 1:
				<-began
				return second
			}
			close(began)
			<-ctx.Done()
			close(stopped)
			return ctx.Err()
		})
		if want := cmp.Or(first, second); !errors.Is(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
