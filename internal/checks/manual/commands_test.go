package manual

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryDocumentedCommandRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("builds hmsim and runs the whole manual")
	}
	for _, p := range slices.Concat(markdownPages(t), helpPages(t, "hmsim")) {
		t.Run(p.name, func(t *testing.T) {
			r := newReader(t, p)
			for _, c := range p.commands {
				r.try(t, c)
			}
		})
	}
}

// A reader follows one page. Commands that need the source run in the checkout, and all others in a scratch directory.
type reader struct{ scratch, source string }

func newReader(t *testing.T, p page) *reader {
	t.Helper()
	r := &reader{scratch: workDir(t), source: checkout}
	t.Setenv("SCRATCH", r.scratch)
	// Whatever its PREFIX, make install stays in here.
	t.Setenv("DESTDIR", r.scratch)
	// A make that knows itself to be inside another announces its directory.
	t.Setenv("MAKELEVEL", "")
	t.Setenv("MAKEFLAGS", "")
	for _, f := range p.files {
		if f.name != "" {
			must(t, os.WriteFile(filepath.Join(r.scratch, f.name), []byte(f.content), 0o666))
		}
		if planKey.MatchString(f.content) {
			r.provide(t, f.content)
		} else {
			shell(t, r.scratch, "hmsim config --config /dev/stdin <<'END'\n"+f.content+"END")
		}
	}
	return r
}

var (
	needsSource   = regexp.MustCompile(`^(go|make|cp -r \.) `)
	needsValgrind = regexp.MustCompile(`\b(valgrind|hmsim record) `)
	// mention matches prose that names a command, or has a placeholder among its arguments.
	mention = regexp.MustCompile(`^hmsim (?:(?:trace |reproduce )?[a-z-]+$|.*(?:\b[A-Z]{3,}\b|\w\|\w))`)
)

func (r *reader) try(t *testing.T, c command) {
	t.Helper()
	line := c.line
	if dir, ok := strings.CutPrefix(line, "cd "); ok {
		r.source = filepath.Join(r.source, dir)
		return
	}
	if c.inProse && mention.MatchString(line) {
		checkMention(t, line)
		return
	}
	if line = r.runnable(t, line); line == "" {
		return
	}
	if _, err := exec.LookPath("valgrind"); err != nil && needsValgrind.MatchString(line) && os.Getenv("CI") != "true" {
		t.Skip("the rest of the page needs Valgrind")
	}
	dir := r.source
	if !needsSource.MatchString(line) {
		dir = r.scratch
		r.provide(t, line)
	}
	t.Log("$", line)
	if printed := shell(t, dir, line); !c.shows(printed) {
		t.Errorf("%s\nThe page shows:\n%s\nIt prints:\n%s", line, c.output, printed)
	}
}

// runnable returns what to run here for a command, if anything.
func (r *reader) runnable(t *testing.T, line string) string {
	t.Helper()
	// TestStudiesGiveTheRecordedFindings runs these.
	if slices.Contains(slices.Collect(maps.Values(studyCommands())), line) {
		return ""
	}
	for _, e := range elsewhere {
		if !e.command.MatchString(line) {
			continue
		}
		if runner := e.command.ReplaceAllString(line, e.runner); !strings.Contains(read(t, checkout, e.file), runner) {
			t.Errorf("%s: %s no longer has %q", line, e.file, runner)
		}
		if e.variant == nil {
			return ""
		}
		return e.variant(line)
	}
	for _, s := range shortened {
		line = s.command.ReplaceAllString(line, s.instead)
	}
	return line
}

var fileName = regexp.MustCompile(`[\w./-]+`)

// provide brings in the files that a text names: those of the checkout, and stand-ins.
func (r *reader) provide(t *testing.T, text string) {
	t.Helper()
	for _, name := range fileName.FindAllString(text, -1) {
		path := filepath.Join(r.scratch, name)
		if _, err := os.Stat(path); err == nil || !filepath.IsLocal(name) {
			continue
		}
		if content, err := os.ReadFile(filepath.Join(checkout, name)); err == nil {
			must(t, os.MkdirAll(filepath.Dir(path), 0o777))
			must(t, os.WriteFile(path, content, 0o666))
			if filepath.Ext(name) == ".toml" {
				// A plan names its traces from where it lies.
				r.provide(t, strings.ReplaceAll(string(content), `["`, " "+filepath.Dir(name)+"/"))
			}
		}
		for _, standIn := range standIns {
			if standIn.name.MatchString(name) {
				shell(t, r.scratch, "{ "+standIn.script+"; } > "+name)
			}
		}
	}
}

var (
	commandPath = regexp.MustCompile(`^hmsim (trace [a-z]+|[a-z-]+)`)
	flagName    = regexp.MustCompile(`--[a-z][a-z-]*`)
)

// checkMention wants the command to exist, and to have the flags.
func checkMention(t *testing.T, line string) {
	t.Helper()
	path := commandPath.FindString(line)
	help := shell(t, ".", path+" --help")
	if !regexp.MustCompile(`Usage:\n  `+path+`\b`).MatchString(help) && !strings.HasPrefix(path, "hmsim -") {
		t.Errorf("there is no %s", path)
	}
	for _, flag := range flagName.FindAllString(line, -1) {
		if !strings.Contains(help, " "+flag+" ") {
			t.Errorf("%s: %s has no %s", line, path, flag)
		}
	}
}
