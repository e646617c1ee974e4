package cli

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

// belady is the textbook string on which, with three frames, FIFO has 9 faults, LRU 10 and OPT 7.
const belady = "1\n2\n3\n4\n1\n2\n5\n1\n2\n3\n4\n5\n"

// inScratchDir moves to a new directory that holds the files which tests and examples name.
func inScratchDir(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	var app bytes.Buffer
	packer := gzip.NewWriter(&app)
	for i := range 2000 {
		fmt.Fprintf(packer, "%08x %c\n", 0xa0000+i*i%211*4096+i%64*64, "RRW"[i%3])
	}
	if err := packer.Close(); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"app.trace.gz": app.String(), "cut.gz": app.String()[:app.Len()/2], "belady": belady, "empty": "",
		"bad.trace": strings.Repeat("0a40 R\n", 300) + "0a80 ?\n", "odd\x1b[2J\nname": belady,
		"my.toml":  "seed = 2\npolicy = \"fifo\"\ntrace.limit = 2\ntrace.warmup = 2\n",
		"bad.toml": "[core]\nwidht = 2\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// hmsim splits its command line only at spaces.
func hmsim(t *testing.T, stdin, line string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	args := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' })
	status = Run(t.Context(), args, strings.NewReader(stdin), &out, &errs)
	return status, out.String(), errs.String()
}

func succeed(t *testing.T, stdin, line string) string {
	t.Helper()
	status, stdout, stderr := hmsim(t, stdin, line)
	if status != statusDone || stderr != "" {
		t.Fatalf("hmsim %s: status %d, %s", line, status, stderr)
	}
	return stdout
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// wantPhrases disregards alignment and wrapping.
func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("no %q in\n%s", phrase, text)
		}
	}
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func wantRefusal(t *testing.T, stdin, line string, want int, phrases ...string) {
	t.Helper()
	status, _, stderr := hmsim(t, stdin, line)
	if status != want || strings.Count(stderr, "\n") != 1 {
		t.Errorf("hmsim %s: status %d, want %d; %q", line, status, want, stderr)
	}
	wantPhrases(t, stderr, phrases...)
}

func writeFile(t *testing.T, name, content string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

// filesHere returns the content of each file in the working directory.
func filesHere(t *testing.T) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(".")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		content, _ := os.ReadFile(entry.Name())
		files[entry.Name()] = string(content)
	}
	return files
}
