// Package slurm runs job arrays through Slurm's commands. It needs no accounting database.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// call runs a command of Slurm's, and returns what it printed.
func call(ctx context.Context, stdin, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// A user's defaults for these commands could hide tasks, or make sbatch wait.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_") || strings.HasPrefix(v, "SBATCH_WAIT=")
	})
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	out, err := cmd.Output()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", input.Errorf("Slurm's %s is not on the PATH", name)
	case err != nil:
		return "", fmt.Errorf("%s failed: %s", name, cmp.Or(strings.ReplaceAll(strings.TrimSpace(stderr.String()), "\n", "; "), err.Error()))
	}
	return string(out), nil
}

var arrayLimit = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)

// MaxArraySize returns the most tasks that one array may have.
func MaxArraySize(ctx context.Context) (int, error) {
	settings, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	var limits []int
	for _, match := range arrayLimit.FindAllStringSubmatch(settings, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if len(limits) == 0 || slices.Min(limits) == 0 {
		return 0, errors.New("this cluster allows no job arrays; see MaxArraySize in scontrol show config")
	}
	return slices.Min(limits), nil
}

// reserved are the options of sbatch that would keep a Queue from following its tasks.
var reserved = []string{"--array", "--job-name", "--wrap", "--wait", "--clusters", "--test-only", "--quiet", "-a", "-J", "-W", "-M", "-Q"}

// CheckOption refuses what cannot be among Array.Options.
func CheckOption(option string) error {
	name, _, _ := strings.Cut(option, "=")
	if len(option) < 2 || option[0] != '-' || option == "--" || strings.Contains(name, " ") {
		return input.Errorf("%q is not one option; write it as in --time=10", option)
	}
	if option[1] != '-' {
		name = option[:2]
	}
	if slices.Contains(reserved, name) {
		return input.Errorf("%s would keep hmsim from following its tasks", name)
	}
	return nil
}
