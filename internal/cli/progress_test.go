package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/hmsim/hmsim/experiments"
)

// screen returns what stays visible after carriage returns have let text overwrite text.
func screen(output string) string {
	var lines []string
	for line := range strings.SplitSeq(output, "\n") {
		var visible []rune
		for stretch := range strings.SplitSeq(line, "\r") {
			runes := []rune(stretch)
			visible = append(runes, visible[min(len(runes), len(visible)):]...)
		}
		lines = append(lines, strings.TrimRight(string(visible), " "))
	}
	return strings.Join(lines, "\n")
}

func TestShortRunsGetNoBar(t *testing.T) {
	var stderr strings.Builder
	status := statusLine{stderr: &stderr, quietUntil: time.Now().Add(time.Hour)}
	status.show(experiments.Progress{Label: "lru", Share: 0.5})
	if status.clear(); stderr.Len() > 0 {
		t.Errorf("got %q", &stderr)
	}
}

func TestBarFollowsTheWorkAndLeavesOnlyWarnings(t *testing.T) {
	var stderr strings.Builder
	status := statusLine{stderr: &stderr}
	status.show(experiments.Progress{Label: "sizing\x1b", References: 12345, Share: -1})
	wantPhrases(t, screen(stderr.String()), `sizing\x1b`, "12345")
	status.show(experiments.Progress{Label: "lru", Share: 0.5})
	wantPhrases(t, screen(stderr.String()), "lru 50%")
	status.warn("odd")
	status.show(experiments.Progress{Label: "fifo", Share: 1})
	wantPhrases(t, screen(stderr.String()), "fifo 99%")
	if status.clear(); screen(stderr.String()) != "hmsim: warning: odd\n" {
		t.Errorf("got %q", screen(stderr.String()))
	}
}
