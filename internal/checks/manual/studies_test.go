package manual

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const studiesPage = "docs/studies.md"

var update = flag.Bool("update", false, "rewrite the findings in docs/studies.md")

// findings matches a command, its directory, and the tables that it is said to give.
var findings = regexp.MustCompile("```sh\n(hmsim reproduce [^`]*?--out (\\S+)[^`]*)```\n+<!-- findings -->\n((?s).*?)<!-- end -->")

func TestStudiesGiveTheDocumentedFindings(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every study in full")
	}
	page := read(t, checkout, studiesPage)
	blocks := findings.FindAllStringSubmatch(page, -1)
	if len(blocks) == 0 || len(blocks) != strings.Count(page, "<!-- findings -->") {
		t.Fatal("some findings do not follow their command")
	}
	for _, block := range blocks {
		whole, command, out, documented := block[0], block[1], block[2], block[3]
		t.Run(out, func(t *testing.T) {
			dir := workDir(t)
			linkShared(t, dir, command)
			shell(t, dir, command)
			_, found, _ := strings.Cut(read(t, dir, out, "findings.md"), "\n")
			switch found += "\n"; {
			case *update:
				page = strings.Replace(page, whole, strings.TrimSuffix(whole, documented+"<!-- end -->")+found+"<!-- end -->", 1)
				must(t, os.WriteFile(filepath.Join(checkout, studiesPage), []byte(page), 0o666))
			case found != documented:
				t.Errorf("make studies rewrites the page. Then check its prose. The findings are now:%s", found)
			}
		})
	}
}
