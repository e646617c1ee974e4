// Package parallel spreads numbered pieces of work over goroutines.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Do starts work on 0 to n-1 in order until one fails, and returns the error of the lowest.
func Do(ctx context.Context, workers, n int, work func(context.Context, int) error) error {
	var (
		group  sync.WaitGroup
		next   atomic.Int64
		mutex  sync.Mutex
		lowest = n
		first  error
	)
	for range min(workers, n) {
		group.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if err := work(ctx, i); err != nil {
					next.Store(int64(n))
					mutex.Lock()
					if i < lowest {
						lowest, first = i, err
					}
					mutex.Unlock()
				}
			}
		})
	}
	group.Wait()
	if first != nil {
		return first
	}
	return ctx.Err()
}
