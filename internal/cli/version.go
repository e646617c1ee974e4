package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
)

const (
	modulePath = "github.com/hmsim/hmsim"
	// commitDigits is how much of a commit's hash Go's pseudo-versions keep.
	commitDigits = 12
)

// version overrides all other sources: -ldflags "-X github.com/hmsim/hmsim/internal/cli.version=v1.2.3".
var version string

// git archive fills these in, as .gitattributes asks, so that a source archive knows its version.
const (
	archivedTag    = "$Format:%(describe:tags,abbrev=12)$"
	archivedCommit = "$Format:%H$"
)

func versionLine() string {
	build, ok := debug.ReadBuildInfo()
	if !ok {
		build = &debug.BuildInfo{}
	}
	stamp := cmp.Or(version, archivedVersion(archivedTag, archivedCommit))
	return fmt.Sprintf("hmsim %s, %s %s/%s", describeBuild(stamp, build), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// archivedVersion is empty outside an archive.
func archivedVersion(tag, commit string) string {
	switch {
	case strings.HasPrefix(commit, "$"):
		return ""
	case tag == "" || strings.Contains(tag, "%"): // Git before 2.35 leaves the placeholder.
		return commit[:commitDigits]
	}
	return tag
}

// describeBuild gives hmsim's version, and names a user's own program that it is part of.
func describeBuild(stamp string, build *debug.BuildInfo) string {
	const unknown = "of unknown version"
	i := slices.IndexFunc(build.Deps, func(m *debug.Module) bool { return m.Path == modulePath })
	if i < 0 {
		return cmp.Or(stamp, releaseOf(&build.Main), unknown)
	}
	module := cmp.Or(build.Deps[i].Replace, build.Deps[i])
	own := cmp.Or(stamp, releaseOf(module), "from "+module.Path)
	// The main module's version and commit are the user's.
	return strings.TrimSpace(fmt.Sprintf("%s in %s %s", own, cmp.Or(build.Main.Path, build.Path), releaseOf(&build.Main)))
}

// releaseOf gives the version that Go took from the module's tag or commit, if any.
func releaseOf(module *debug.Module) string {
	if module.Version == "(devel)" {
		return ""
	}
	return module.Version
}
