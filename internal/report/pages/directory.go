package pages

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/input"
	"github.com/hmsim/hmsim/internal/report"
	"github.com/hmsim/hmsim/internal/sweep"
)

// A Sweep is a sweep's directory, read in.
type Sweep struct {
	manifest sweep.Manifest
	runs     []run
}

// A run has a result, has a failure, or is missing.
type run struct {
	sweep.Run
	result  *result
	failure string
}

func (r run) status() string {
	switch {
	case r.result != nil:
		return "finished"
	case r.failure != "":
		return "failed"
	}
	return "missing"
}

// Open reads a sweep's directory, or one that has only runs/*.json.
func Open(dir string) (*Sweep, error) {
	if _, err := os.Stat(filepath.Join(dir, "sweep.json")); errors.Is(err, fs.ErrNotExist) {
		return openUnplanned(dir)
	}
	manifest, err := sweep.Load(dir)
	if err != nil {
		return nil, err
	}
	if len(manifest.Runs) == 0 {
		return nil, input.Errorf("the sweep in %s has no runs", dir)
	}
	return &Sweep{manifest, each(manifest.Runs, func(planned sweep.Run) run { return readRun(dir, planned) })}, nil
}

// readRun counts a file that cannot be read as a failure, so that it costs no other run its report.
func readRun(dir string, planned sweep.Run) run {
	r := run{Run: planned}
	var found result
	var failure sweep.Failure
	switch err := readJSON(sweep.RunPath(dir, r.ID), &found); {
	case errors.Is(err, fs.ErrNotExist):
		if err := readJSON(sweep.FailurePath(dir, r.ID), &failure); !errors.Is(err, fs.ErrNotExist) {
			r.failure = "the record of its error cannot be read"
		}
		if failure.Error != "" {
			r.failure = failure.Error
		}
	case err != nil:
		r.failure = "its result cannot be read: " + err.Error()
	case found.Schema < 1 || found.Schema > experiments.Schema || len(found.Tiers) == 0:
		r.failure = "its file is no result of a schema that this hmsim reads"
	default:
		r.result = &found
	}
	return r
}

func readJSON[T any](path string, into *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

// openUnplanned takes as varied the keys in which runs of one trace differ, so that only seeds are ever averaged.
func openUnplanned(dir string) (*Sweep, error) {
	entries, _ := os.ReadDir(filepath.Dir(sweep.RunPath(dir, "any")))
	s := &Sweep{}
	var unread []run
	for _, entry := range entries {
		id, isJSON := strings.CutSuffix(entry.Name(), ".json")
		if !isJSON || strings.HasPrefix(id, ".") {
			continue
		}
		r := readRun(dir, sweep.Run{ID: id})
		if r.result == nil {
			unread = append(unread, r)
			continue
		}
		r.Trace, r.Policy, r.Seed, r.Values = traceOf(r.result), r.result.Config.Policy, r.result.Config.Seed, settingsOf(r.result)
		s.runs = append(s.runs, r)
	}
	switch {
	case len(s.runs) == 0 && len(unread) > 0:
		return nil, input.Errorf("%s: %s", sweep.RunPath(dir, unread[0].ID), unread[0].failure)
	case len(s.runs) == 0:
		if inner := sweepsWithin(dir); len(inner) > 0 {
			return nil, input.Errorf("%s holds no sweep itself, but these within it do: %s", dir, strings.Join(inner, ", "))
		}
		return nil, input.Errorf("%s holds no sweep: it has neither sweep.json nor runs/*.json", dir)
	}
	slices.SortStableFunc(s.runs, func(a, b run) int { return strings.Compare(a.Policy, b.Policy) })
	first, varied := map[string]map[string]string{}, map[string]bool{}
	for _, r := range s.runs {
		if first[r.Trace] == nil {
			first[r.Trace] = r.Values
		}
		for _, key := range differingKeys(r.Values, first[r.Trace]) {
			varied[key] = true
		}
	}
	s.manifest.Keys = slices.Sorted(maps.Keys(varied))
	for i, r := range s.runs {
		s.runs[i].Values = map[string]string{}
		for key := range varied {
			s.runs[i].Values[key] = r.Values[key]
		}
	}
	s.runs = append(s.runs, unread...)
	return s, nil
}

// sweepsWithin names the directories that hold a sweep, as those of a study do.
func sweepsWithin(dir string) []string {
	manifests, _ := fs.Glob(os.DirFS(dir), "*/sweep.json")
	return each(manifests, path.Dir)
}

// settingsOf flattens a run's config, less its policy and seed.
func settingsOf(r *result) map[string]string {
	settings := map[string]string{}
	var flatten func(key string, value json.RawMessage)
	flatten = func(key string, value json.RawMessage) {
		var children map[string]json.RawMessage
		if json.Unmarshal(value, &children) != nil {
			settings[key[1:]] = strings.Trim(string(value), `"`)
		}
		for name, child := range children {
			flatten(key+"."+name, child)
		}
	}
	if text, err := r.Config.MarshalJSON(); err == nil && json.Valid(text) {
		flatten("", text)
	}
	delete(settings, "policy")
	delete(settings, "seed")
	return settings
}

func differingKeys(a, b map[string]string) []string {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(key string) bool { return a[key] == b[key] })
}

// Rows returns the varied keys and the finished runs, for results.csv.
func (s *Sweep) Rows() (keys []string, rows []report.Row) {
	for _, r := range s.runs {
		if r.result != nil {
			rows = append(rows, report.Row{ID: r.ID, Trace: r.Trace, Policy: r.Policy, Seed: r.Seed, Values: r.Values, Result: *r.result})
		}
	}
	return s.manifest.Keys, rows
}

// Count says how many runs finished, failed and are missing.
func (s *Sweep) Count() (finished, failed, missing int) {
	counts := map[string]int{}
	for _, r := range s.runs {
		counts[r.status()]++
	}
	return counts["finished"], counts["failed"], counts["missing"]
}
