package cli

import (
	"fmt"
	"math/big"

	"github.com/dustin/go-humanize"
)

func count(n uint64) string { return humanize.BigComma(new(big.Int).SetUint64(n)) }

func counted(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(count(n), " ", noun)
}
