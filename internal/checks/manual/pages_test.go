package manual

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A page is a Markdown file, or the help of one command.
type page struct {
	name     string
	files    []file
	commands []command
}

// A file is a config or a plan that a page shows.
type file struct{ name, content string }

type command struct {
	line string
	// output is what the page shows of it, in which a line of three dots stands for any lines.
	output string
	// inProse is set for a command that stands in a sentence or a table, where it may be incomplete.
	inProse bool
}

const planName = "plan.toml"

var (
	// fenced matches a block of code: the line before it, its language and its content.
	fenced = regexp.MustCompile("(?m)(.*)\n+^ *```(\\w*)\n((?s).*?)^ *```$")
	// statement matches a loop, or a line with its continuations.
	statement = regexp.MustCompile(`(?m)^ *(for .*\bdo\n(?s:.*?)^ *done\b.*|[^#\s](?:.*[\\|]\n)*.*)`)
	span      = regexp.MustCompile("`([^`]+)`")
	ourTools  = regexp.MustCompile(`^(\w+=\S* )*((bin/|\./)?hmsim |make |go |git |\.ci/run|scripts/\S+ )`)
	saveAs    = regexp.MustCompile("as `(\\S+\\.toml)`:$")
	planKey   = regexp.MustCompile(`(?m)^ *(traces|workloads) =`)
)

// filesIn returns the files with an extension, by their paths from root.
func filesIn(t *testing.T, root, extension string) (names []string) {
	t.Helper()
	must(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "dist", "testdata"}, entry.Name()):
			return fs.SkipDir
		case filepath.Ext(name) == extension:
			names = append(names, name)
		}
		return nil
	}))
	if len(names) == 0 {
		t.Fatalf("%s has no %s file", root, extension)
	}
	return names
}

func markdownPages(t *testing.T) (pages []page) {
	t.Helper()
	for _, name := range filesIn(t, checkout, ".md") {
		pages = append(pages, parseMarkdown(name, read(t, checkout, name)))
	}
	return pages
}

func parseMarkdown(name, text string) page {
	p := page{name: name}
	for _, block := range fenced.FindAllStringSubmatch(text, -1) {
		before, language, content := block[1], block[2], block[3]
		switch {
		case language == "sh", language == "bash", language == "" && ourTools.MatchString(content):
			p.commands = append(p.commands, statements(content)...)
		case language == "console":
			for _, exchange := range strings.Split("\n"+content, "\n$ ")[1:] {
				line := statement.FindString(exchange)
				p.commands = append(p.commands, command{line: line, output: strings.Trim(exchange[len(line):], "\n")})
			}
		case language == "toml" && planKey.MatchString(content):
			p.files = append(p.files, file{cmp.Or(firstGroup(saveAs, before), planName), content})
		case language == "toml":
			p.files = append(p.files, file{firstGroup(saveAs, before), content})
		}
	}
	for _, code := range span.FindAllStringSubmatch(withoutBlocks(text), -1) {
		if line := strings.NewReplacer("\n", " ", `\|`, "|").Replace(code[1]); ourTools.MatchString(line) {
			p.commands = append(p.commands, command{line: line, inProse: true})
		}
	}
	return p
}

func statements(script string) (commands []command) {
	for _, match := range statement.FindAllStringSubmatch(script, -1) {
		commands = append(commands, command{line: match[1]})
	}
	return commands
}

// helpPages returns the help of a command, and of all below it.
func helpPages(t *testing.T, path string) []page {
	t.Helper()
	text := shell(t, ".", path+" --help")
	section := func(title string) string {
		return firstGroup(regexp.MustCompile(`(?m)^`+title+`:\n((?:.+\n)+)`), text)
	}
	p := page{name: path + " --help", commands: statements(section("Examples"))}
	if len(p.commands) == 0 {
		t.Errorf("%s has no examples", p.name)
	}
	if plan := firstGroup(regexp.MustCompile(`like this:\n((?:(?:  .*)?\n)+)`), text); plan != "" {
		p.files = []file{{planName, plan}}
	}
	pages := []page{p}
	for line := range strings.Lines(section("Available Commands")) {
		pages = append(pages, helpPages(t, path+" "+strings.Fields(line)[0])...)
	}
	return pages
}

func firstGroup(pattern *regexp.Regexp, text string) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

// shows says whether the command's documented output fits what it printed.
func (c command) shows(printed string) bool {
	pattern := ""
	for line := range strings.SplitSeq(c.output, "\n") {
		if line == "..." {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line) + ` *\n`
		}
	}
	return c.output == "" || regexp.MustCompile(`\A`+pattern+`\z`).MatchString(printed)
}

func TestEveryKindOfCommandIsFound(t *testing.T) {
	got := parseMarkdown("", strings.ReplaceAll(`Try 'make
demo' on 'a.hmt'. Save this as 'a.toml':

'''toml
seed = 1
'''
'''toml
traces = []
'''
'''sh
# comment
one \
  two
for a in b; do
  three
done
'''
'''console
$ four
4

5
$ six
'''
'''
hmsim seven
'''
'''text
hmsim command log 1
'''
`, "'", "`"))
	want := page{
		files: []file{{"a.toml", "seed = 1\n"}, {planName, "traces = []\n"}},
		commands: []command{
			{line: "one \\\n  two"}, {line: "for a in b; do\n  three\ndone"}, {line: "four", output: "4\n\n5"}, {line: "six"},
			{line: "hmsim seven"}, {line: "make demo", inProse: true},
		},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyDotsLeaveOutputOut(t *testing.T) {
	for output, want := range map[string]bool{"a\nb\nc": true, "...\nb\n...": true, "a\nb": false, "b\n...": false, "a\n.\nc": false} {
		if got := (command{output: output}).shows("a\nb\nc\n"); got != want {
			t.Errorf("%q: got %v", output, got)
		}
	}
}
