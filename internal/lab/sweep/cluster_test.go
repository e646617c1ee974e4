//go:build linux

package sweep_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// needCluster keeps the tests away from any cluster but the one that make test-slurm starts.
func needCluster(t *testing.T) {
	if os.Getenv("HMSIM_TEST_CLUSTER") == "" || os.Getenv("SLURM_CONF") == "" {
		t.Skip("needs the cluster of make test-slurm")
	}
	t.Setenv(asProgram, "1")
}

func slurmSays(t *testing.T, line string) []string {
	t.Helper()
	words := strings.Fields(line)
	out, err := exec.Command(words[0], words[1:]...).Output()
	must(t, err)
	return strings.Fields(string(out))
}

// hold starts a sweep whose tasks stay in the queue, and returns their job.
func hold(t *testing.T) (cmd *exec.Cmd, out *strings.Builder, job string) {
	t.Helper()
	cmd, out = start(t, "sweep plan.toml --out out --slurm --jobs 2 --sbatch=--hold")
	var queued []string
	await(t, "the array", func() bool { queued = slurmSays(t, "squeue -h -o %i"); return len(queued) > 0 })
	job, indexes, _ := strings.Cut(queued[0], "_")
	if indexes != "[0-3%2]" {
		t.Errorf("tasks %s, want four, two at a time", indexes)
	}
	return cmd, out, job
}

func TestSlurmGivesTheSameFiles(t *testing.T) {
	needCluster(t)
	const odd = "$(touch${IFS}x);'%a`y`"
	inScratchDir(t, "traces = ['bad', ['belady', \""+odd+"\"]]\nworkloads = ['zipf']\npolicies = ['lru', 'predict-migrate:alpha=0.3']\n"+
		"config = 'my.toml'\nset.os.tick = '3ms'")
	write(t, "my.toml", "trace.limit = 500")
	write(t, odd, belady)
	// With a MaxArraySize of 4, six runs take two arrays.
	bin := t.TempDir()
	must(t, os.WriteFile(bin+"/scontrol", []byte("#!/bin/sh\necho 'MaxArraySize = 4'\n"), 0o777))
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	expect(t, 1, "sweep plan.toml --out model", "os.tick")
	expect(t, 1, "sweep plan.toml --slurm --out out"+odd, "4 finished now, 0 earlier, 2 failed", "bad:301", "os.tick")
	sameFiles(t, "out"+odd, "model")
	if indexes := slices.Sorted(slices.Values(slurmSays(t, "squeue -h -r -t all -o %K"))); strings.Join(indexes, "") != "001123" {
		t.Errorf("the tasks were %v", indexes)
	}
}

func TestSlurmReportsCancelledTasks(t *testing.T) {
	needCluster(t)
	inScratchDir(t, beladyPlan)
	cmd, out, job := hold(t)
	slurmSays(t, "scontrol release "+job+"_0")
	slurmSays(t, "scancel "+job+"_[1-3]")
	if cmd.Wait() == nil || strings.Count(strings.ToLower(out.String()), "cancelled") != 3 || finishedRuns() != 1 {
		t.Error(out)
	}
	expect(t, 1, "sweep plan.toml --out out --slurm --sbatch=--partition=none", "sbatch failed", "partition")
}

func TestSlurmSweepSurvivesSignals(t *testing.T) {
	needCluster(t)
	inScratchDir(t, beladyPlan)
	expect(t, 0, "sweep plan.toml --out model")
	cmd, _, _ := hold(t)
	must(t, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait()
	if left := slurmSays(t, "squeue -h -o %i"); len(left) > 0 {
		t.Fatal("Ctrl-C left", left)
	}
	cmd, _, job := hold(t)
	must(t, cmd.Process.Kill())
	_ = cmd.Wait()
	slurmSays(t, "scontrol release "+job)
	expect(t, 0, "sweep plan.toml --out out --slurm", "0 finished now, 4 earlier")
	sameFiles(t, "out", "model")
}
