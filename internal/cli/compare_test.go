package cli

import (
	"os"
	"testing"
)

func TestCompareWritesTheSameWhateverItsJobs(t *testing.T) {
	inScratchDir(t)
	compare := func(flags string) string {
		text := succeed(t, belady, "compare - --preset paging --frames 3 --policy opt --policy fifo --policy lru --html page.html "+flags)
		page, err := os.ReadFile("page.html")
		if err != nil {
			t.Fatal(err)
		}
		if err := os.Remove("page.html"); err != nil {
			t.Fatal(err)
		}
		return text + string(page)
	}
	want := compare("--jobs 1")
	for _, flags := range []string{"", "--jobs 3"} {
		if compare(flags) != want {
			t.Errorf("the text or the page with %q differs from that of one job", flags)
		}
	}
}

func TestCompareRefusesBadJobs(t *testing.T) {
	for value, cause := range map[string]string{"0": "--jobs must be at least 1, not 0", "-2": "at least 1, not -2", "all": "--jobs"} {
		status, _, stderr := hmsim(t, "", "compare --jobs "+value)
		if wantPhrases(t, stderr, cause); status != statusBadInput {
			t.Errorf("--jobs %s: status %d", value, status)
		}
	}
}
