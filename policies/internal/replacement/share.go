package replacement

import "github.com/hmsim/hmsim/policies/internal/paging"

// share returns a percentage of a pool's frames, rounded down.
func share(pool paging.Pool, percent int) int { return int(int64(pool.Frames) * int64(percent) / 100) }
