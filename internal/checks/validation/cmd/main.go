// Cmd prints how hmsim compares with DRAMsim3, Ramulator 2 and NVMain, and fails if a limit is not met.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"

	"github.com/hmsim/hmsim/internal/checks/validation"
)

func main() {
	shared := flag.String("shared", "../shared", "the `folder` that holds reference/timing and traces/spec")
	flag.Parse()
	report, err := validation.Compare(context.Background(), *shared)
	if err != nil {
		fmt.Fprintln(os.Stderr, "validation:", err)
		os.Exit(2)
	}
	fmt.Print(report)
	if _, failures := report.Verdict(); len(failures) > 0 {
		os.Exit(1)
	}
}
