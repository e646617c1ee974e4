package replay

import (
	"errors"
	"strings"
	"syscall"
	"testing"

	"github.com/hmsim/hmsim/internal/base/input"
	"github.com/hmsim/hmsim/pagetable"
	"github.com/hmsim/hmsim/units"
)

func TestARunNearTheProcessLimitIsRefused(t *testing.T) {
	table := pagetable.New(pagetable.Options{PageSize: 4 * units.KiB})
	for page := range units.Address(1 << 16) {
		table.Page(0, page<<12)
	}
	var original syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_DATA, &original); err != nil {
		t.Fatal(err)
	}
	capAt := func(bytes uint64) {
		if err := syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: bytes, Max: original.Max}); err != nil {
			t.Skipf("the limit cannot be changed: %v", err)
		}
	}
	defer capAt(original.Cur)

	const generous = 1 << 40
	capAt(generous)
	room, _ := headroom()
	if err := (&PageLimit{Most: 1 << 20}).Check(table); err != nil {
		t.Errorf("with %v to spare: %v", room, err)
	}
	capAt(generous - uint64(room) + uint64(100*units.MiB))
	if err := (&PageLimit{Most: 1 << 20}).Check(table); !errors.Is(err, input.ErrBad) || !strings.Contains(err.Error(), "ulimit") {
		t.Errorf("with 100 MiB to spare: %v", err)
	}
}
