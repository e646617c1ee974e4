package superpages

import (
	"testing"

	"github.com/hmsim/hmsim/policies/internal/pagingtest"
)

func TestClocksRunPast32Bits(t *testing.T) {
	old := pagingtest.NewFake(t, "amsqm", 8, 12)
	wound := old.Policy.(*amsqm)
	wound.now, wound.loads = pagingtest.Late, pagingtest.Late
	pagingtest.WantAlike(t, pagingtest.NewFake(t, "amsqm", 8, 12), old)
}
