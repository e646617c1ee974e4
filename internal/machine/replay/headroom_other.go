//go:build !linux

package replay

import "github.com/hmsim/hmsim/units"

// headroom knows the limits of a process only on Linux.
func headroom() (room units.Bytes, capped bool) { return 0, false }
