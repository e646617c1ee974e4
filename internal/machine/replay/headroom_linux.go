package replay

import (
	"fmt"
	"math"
	"os"
	"syscall"

	"github.com/hmsim/hmsim/units"
)

// headroom returns how much more memory the process may map, if it has a limit.
func headroom() (room units.Bytes, capped bool) {
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, false
	}
	var mapped, data, unused uint64
	if _, err := fmt.Sscan(string(statm), &mapped, &unused, &unused, &unused, &unused, &data); err != nil {
		return 0, false
	}
	room = math.MaxUint64
	for resource, pages := range map[int]uint64{syscall.RLIMIT_AS: mapped, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur != math.MaxUint64 {
			room, capped = min(room, units.Bytes(limit.Cur-min(limit.Cur, pages*uint64(os.Getpagesize())))), true
		}
	}
	return room, capped
}
