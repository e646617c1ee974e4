package cli

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

func TestVersionIsOneLine(t *testing.T) {
	defer func(before string) { version = before }(version)
	version = "v9.8.7"
	want := "hmsim v9.8.7, " + runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH + "\n"
	if got := succeed(t, "", "--version"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVersionOfEachKindOfBuild(t *testing.T) {
	const pseudo = "v0.0.0-20260102030405-0123456789ab+dirty"
	itself := func(version string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Path: modulePath, Version: version}}
	}
	within := func(version string, replace *debug.Module) *debug.BuildInfo {
		return &debug.BuildInfo{
			Main: debug.Module{Path: "example.com/mine", Version: version},
			Deps: []*debug.Module{{Path: "example.com/other", Version: "v5.0.0"}, {Path: modulePath, Version: "v1.2.0", Replace: replace}},
		}
	}
	clone := &debug.Module{Path: "../hmsim", Version: "(devel)"}
	for _, c := range []struct {
		stamp string
		build *debug.BuildInfo
		want  string
	}{
		{"", itself("v1.2.0"), "v1.2.0"},
		{"", itself(pseudo), pseudo},
		{"v2.0.0", itself(pseudo), "v2.0.0"},
		{"", itself("(devel)"), "of unknown version"},
		{"", &debug.BuildInfo{}, "of unknown version"},
		{"", within("(devel)", nil), "v1.2.0 in example.com/mine"},
		{"", within("v0.3.0", clone), "from ../hmsim in example.com/mine v0.3.0"},
		{"v2.0.0", within("(devel)", clone), "v2.0.0 in example.com/mine"},
		{"", within("(devel)", &debug.Module{Path: "example.com/fork", Version: "v1.2.1"}), "v1.2.1 in example.com/mine"},
	} {
		if got := describeBuild(c.stamp, c.build); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestVersionOfASourceArchive(t *testing.T) {
	commit := strings.Repeat("0123456789", 4)
	for _, c := range [][3]string{
		{"$tag", "$commit", ""}, {"v1.2.0", commit, "v1.2.0"}, {"", commit, "012345678901"}, {"%(describe)", commit, "012345678901"},
	} {
		if got := archivedVersion(c[0], c[1]); got != c[2] {
			t.Errorf("%q: got %q", c, got)
		}
	}
}
