package manual

import (
	"flag"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var shipped = flag.String("root", checkout, "the `folder` whose links to check, such as an unpacked release")

var (
	link      = regexp.MustCompile(`\]\(([^)#]*)#?([^)]*)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInName = regexp.MustCompile(`[^\p{L}\p{N}_ -]`)
)

func withoutBlocks(text string) string { return fenced.ReplaceAllString(text, "$1") }

// anchors names a page's headings as GitHub does.
func anchors(text string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(withoutBlocks(text), -1) {
		names = append(names, strings.ReplaceAll(notInName.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

// brokenLinks returns those of a page that lead to no file, or to no heading in it.
func brokenLinks(t *testing.T, root, name string) (broken []string) {
	t.Helper()
	for _, match := range link.FindAllStringSubmatch(withoutBlocks(read(t, root, name)), -1) {
		target, anchor := filepath.Join(root, name), match[2]
		if strings.Contains(match[1], "://") {
			continue
		} else if match[1] != "" {
			target = filepath.Join(filepath.Dir(target), match[1])
		}
		if _, err := os.Stat(target); err != nil || (anchor != "" && !slices.Contains(anchors(read(t, target)), anchor)) {
			broken = append(broken, strings.Trim(match[0], "]()"))
		}
	}
	return broken
}

func TestLinksResolve(t *testing.T) {
	for _, name := range filesIn(t, *shipped, ".md") {
		if broken := brokenLinks(t, *shipped, name); broken != nil {
			t.Errorf("%s has broken links: %q", name, broken)
		}
	}
}

func TestABrokenLinkIsNoticed(t *testing.T) {
	dir := t.TempDir()
	text := "# The `x`, again\n[a](#the-x-again) [b](a.md#the-x-again) [c](https://a.example/#b) [d](b.md) [e](a.md#comment)\n\n```sh\n# comment\n```\n"
	must(t, os.WriteFile(filepath.Join(dir, "a.md"), []byte(text), 0o666))
	if got, want := brokenLinks(t, dir, "a.md"), []string{"b.md", "a.md#comment"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// A release has the manual without the source, so pages name source files and do not link to them.
func TestNamedFilesExist(t *testing.T) {
	for extension, named := range map[string]*regexp.Regexp{
		".md": regexp.MustCompile("`((?:config|controller|examples|experiments|internal|policies|scripts|trace)/[a-z0-9_./-]+)`"),
		".go": regexp.MustCompile(`\b(docs/[a-z0-9/-]+\.md)`),
	} {
		for _, name := range filesIn(t, checkout, extension) {
			for _, match := range named.FindAllStringSubmatch(read(t, checkout, name), -1) {
				if _, err := os.Stat(filepath.Join(checkout, match[1])); err != nil {
					t.Errorf("%s names %s, which does not exist", name, match[1])
				}
			}
		}
	}
}

func TestEveryPageCanBeReached(t *testing.T) {
	readme := read(t, checkout, "README.md")
	for _, name := range filesIn(t, checkout+"/docs", ".md") {
		if !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("README.md does not link to docs/%s", name)
		}
	}
	guide := filesIn(t, guideDir, ".md")
	for i, next := range guide[1:] {
		if !strings.HasSuffix(read(t, guideDir, guide[i]), "]("+next+").\n") {
			t.Errorf("%s does not end with a link to %s", guide[i], next)
		}
	}
}

func TestPagesAreShort(t *testing.T) {
	const mostWords = 4000
	for _, name := range filesIn(t, checkout, ".md") {
		isManual := path.Dir(name) == "." || strings.HasPrefix(name, "docs/")
		if words := len(strings.Fields(read(t, checkout, name))); isManual && words > mostWords {
			t.Errorf("%s has %d words, and the limit is %d", name, words, mostWords)
		}
	}
}
