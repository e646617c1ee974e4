package slurm

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// Polls slow down to spare the controller, but stay well within the time for which it remembers a task.
	firstPoll, slowestPoll = 200 * time.Millisecond, 10 * time.Second
	// outage is how long the controller may fail to answer.
	outage = 5 * time.Minute
)

// A State is Slurm's word for what a task is doing, or empty if it has forgotten the task.
type State string

// The states that callers tell apart.
const (
	Completed State = "COMPLETED"
	Failed    State = "FAILED"
)

var endStates = []State{"", Completed, Failed, "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "DEADLINE", "PREEMPTED"}

func (s State) ended() bool { return slices.Contains(endStates, s) }

// A Task is one element of an array.
type Task struct {
	Job   string
	Index int
	State State
}

func (t Task) id() string { return t.Job + "_" + strconv.Itoa(t.Index) }

func (t Task) String() string {
	if t.State == "" {
		return "Slurm task " + t.id() + " was cancelled or forgotten"
	}
	return fmt.Sprintf("Slurm task %s ended as %s", t.id(), t.State)
}

// An Array runs a script some times, with SLURM_ARRAY_TASK_ID counting from 0.
type Array struct {
	Script string
	Args   []string
	Tasks  int
	// Throttle is the most tasks at once, or 0 for no limit.
	Throttle int
	// Options go to sbatch as they are.
	Options []string
}

// A Queue is the user's jobs of one name.
type Queue struct{ Name string }

// Run submits an array and calls ended once for each task. If it fails or is interrupted, it cancels the rest.
func (q Queue) Run(ctx context.Context, a Array, ended func(Task) error) (err error) {
	defer func() {
		if err != nil {
			// By name, since an interrupted sbatch may not have told the id.
			_, _ = call(context.WithoutCancel(ctx), "", "scancel", q.filter()...)
		}
	}()
	job, err := q.submit(ctx, a)
	if err != nil {
		return err
	}
	reported, left := make([]bool, a.Tasks), a.Tasks
	return q.poll(ctx, func(states map[string]State) (bool, error) {
		for i := range reported {
			task := Task{Job: job, Index: i}
			if task.State = states[task.id()]; reported[i] || !task.State.ended() {
				continue
			}
			reported[i], left = true, left-1
			if err := ended(task); err != nil {
				return false, err
			}
		}
		return left == 0, nil
	})
}

// Drain waits until no task is pending or running, and calls waiting while some are.
func (q Queue) Drain(ctx context.Context, waiting func()) error {
	return q.poll(ctx, func(states map[string]State) (bool, error) {
		for _, state := range states {
			if !state.ended() {
				waiting()
				return false, nil
			}
		}
		return true, nil
	})
}

func (q Queue) filter() []string {
	return []string{"--name=" + q.Name, "--user=" + strconv.Itoa(os.Getuid())}
}

func (q Queue) submit(ctx context.Context, a Array) (job string, err error) {
	indexes := fmt.Sprintf("--array=0-%d", a.Tasks-1)
	if a.Throttle > 0 {
		indexes += "%" + strconv.Itoa(a.Throttle)
	}
	args := slices.Concat([]string{"--output=/dev/null"}, a.Options, []string{"--parsable", "--job-name=" + q.Name, indexes, "/dev/stdin"}, a.Args)
	out, err := call(ctx, a.Script, "sbatch", args...)
	if err != nil {
		return "", err
	}
	out = strings.TrimSpace(out)
	// A site's wrapper may print lines of its own first.
	job, _, _ = strings.Cut(out[strings.LastIndexByte(out, '\n')+1:], ";")
	if _, err := strconv.ParseUint(job, 10, 64); err != nil {
		return "", fmt.Errorf("sbatch printed %q, not the id of a job", out)
	}
	return job, nil
}

// poll shows the state of each task, by its id, until done says so.
func (q Queue) poll(ctx context.Context, done func(map[string]State) (bool, error)) error {
	answered := time.Now()
	for delay := firstPoll; ; delay = min(delay+delay/8, slowestPoll) {
		out, err := call(ctx, "", "squeue", append(q.filter(), "--noheader", "--all", "--array", "--states=all", "--format=%i %T")...)
		if err == nil {
			answered = time.Now()
			states := map[string]State{}
			for line := range strings.Lines(out) {
				id, state, _ := strings.Cut(strings.TrimSpace(line), " ")
				states[id] = State(state)
			}
			if finished, err := done(states); finished || err != nil {
				return err
			}
		} else if time.Since(answered) > outage {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(delay):
		}
	}
}
