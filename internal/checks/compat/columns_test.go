package compat

import (
	"bytes"
	"encoding/csv"
	"errors"
	"os"
	"strings"
	"testing"
)

// listColumns leaves out the order, as columns may come between others.
func listColumns(t *testing.T, file string, text []byte) (found facts) {
	t.Helper()
	header, err := csv.NewReader(bytes.NewReader(text)).Read()
	must(t, err)
	for _, name := range header {
		found.add("%s has %s", file, name)
	}
	return found
}

func TestColumns(t *testing.T) {
	var found facts
	t.Run("written", func(t *testing.T) {
		t.Chdir(t.TempDir())
		must(t, os.Mkdir("runs", 0o777))
		for name, flags := range storedRuns {
			must(t, os.WriteFile("runs/"+name+".json", hmsim(t, strings.Fields("run --json "+flags)...), 0o666))
		}
		hmsim(t, "report", ".")
		hmsim(t, "run", "--workload", "zipf:pages=20,refs=100", "--wear-csv", "wear.csv")
		found = append(listColumns(t, "results.csv", contentOf(t, "results.csv")), listColumns(t, "--wear-csv", contentOf(t, "wear.csv"))...)
	})
	promised(t, "columns", found)
}

func TestChangesToColumnsAreJudged(t *testing.T) {
	list := func(header string) facts { return listColumns(t, "results.csv", []byte(header+"\n")) }
	for header, want := range map[string]error{"id": errBroken, "id,time_us": errBroken, "id,ipc,time_ns": errUnrecorded, "time_ns,id": nil} {
		if err := judge(t, list("id,time_ns"), list(header)); !errors.Is(err, want) {
			t.Errorf("%s: %v; want %v", header, err, want)
		}
	}
}
