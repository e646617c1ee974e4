package record

import (
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Valgrind's libraries are under the GPL, so the tool ships as source and is built where it runs.
//
//go:embed tool/*.c tool/*.h
var source embed.FS

const toolName = "hmsim"

// A tool is a folder that Valgrind can take for its own, with our recorder in it.
type tool struct {
	folder string
	// temporary is set if there was no cache to keep it in.
	temporary bool
}

func (t tool) discard() {
	if t.temporary {
		_ = os.RemoveAll(t.folder)
	}
}

// provideTool returns the recorder for a valgrind command, and builds it unless the user's cache has it.
func provideTool(ctx context.Context, valgrind string) (tool, error) {
	in, err := findInstallation(valgrind)
	if err != nil {
		return tool{}, err
	}
	cache, err := os.UserCacheDir()
	cache = filepath.Join(cache, "hmsim")
	kept := filepath.Join(cache, "recorder-"+in.fingerprint())
	// The folder's path goes into LD_PRELOAD, which splits at these characters.
	caches := err == nil && !strings.ContainsAny(cache, " :")
	if caches && in.isBuiltIn(kept) {
		return tool{folder: kept}, nil
	}
	var draft string
	if caches && os.MkdirAll(cache, 0o777) == nil {
		draft, _ = os.MkdirTemp(cache, ".building-")
	}
	if caches = draft != ""; !caches {
		if draft, err = os.MkdirTemp("", "hmsim-recorder-"); err != nil {
			return tool{}, err
		}
	}
	built := tool{folder: draft, temporary: true}
	if err := in.build(ctx, draft); err != nil {
		built.discard()
		return tool{}, err
	}
	if !caches {
		return built, nil
	}
	if !in.isBuiltIn(kept) {
		_ = os.RemoveAll(kept)
	}
	// This fails if another hmsim was quicker, and then ours serves just once.
	if os.Rename(draft, kept) == nil {
		built = tool{folder: kept}
	}
	return built, nil
}

func (in installation) isBuiltIn(folder string) bool {
	return firstOf([]string{folder}, toolName+"-"+in.platform()) != "" && firstOf([]string{folder}, filepath.Base(in.preload)) != ""
}

// fingerprint changes with the tool's source, the way that it is built, and any upgrade of Valgrind.
func (in installation) fingerprint() string {
	hash := sha256.New()
	names, _ := fs.Glob(source, "tool/*")
	for _, name := range names {
		content, _ := source.ReadFile(name)
		fmt.Fprintf(hash, "%s %q\n", name, content)
	}
	fmt.Fprintln(hash, in.compilerFlags(), in.linkerFlags())
	for _, path := range append([]string{in.preload}, in.libraries...) {
		if file, err := os.Stat(path); err == nil {
			fmt.Fprintln(hash, path, file.Size(), file.ModTime().UnixNano())
		}
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

// compilerFlags are those of code that has no C library. valgrind.pc leaves out the definitions.
func (in installation) compilerFlags() []string {
	pair := in.arch + "_" + in.os
	return []string{
		"-std=gnu11", "-O2", "-fno-stack-protector", "-fno-builtin", "-fno-strict-aliasing", "-fno-pie", "-isystem", in.headers,
		"-DVGA_" + in.arch, "-DVGO_" + in.os, "-DVGP_" + pair, "-DVGPV_" + pair + "_vanilla",
	}
}

// linkerFlags put the tool at an address where no program expects to be loaded.
func (in installation) linkerFlags() []string {
	return slices.Concat(
		[]string{"-static", "-no-pie", "-nodefaultlibs", "-nostartfiles", "-u", "_start", "-Wl,-Ttext-segment=" + in.loadAddress, "-Wl,--start-group"},
		in.libraries, []string{"-lgcc", "-Wl,--end-group"})
}

var errNoCompiler = errors.New("there is no C compiler")

func findCompiler() ([]string, error) {
	for _, command := range []string{os.Getenv("CC"), "cc", "gcc", "clang"} {
		if words := strings.Fields(command); len(words) > 0 {
			if _, err := exec.LookPath(words[0]); err == nil {
				return words, nil
			}
		}
	}
	return nil, errNoCompiler
}

func (in installation) build(ctx context.Context, folder string) error {
	compiler, err := findCompiler()
	if err != nil {
		return err
	}
	if err := os.CopyFS(folder, source); err != nil {
		return err
	}
	files := []string{filepath.Join(folder, "tool", "main.c"), "-o", filepath.Join(folder, toolName+"-"+in.platform())}
	cmd := exec.CommandContext(ctx, compiler[0], slices.Concat(compiler[1:], in.compilerFlags(), files, in.linkerFlags())...)
	// A compiler that is interrupted then leaves nothing elsewhere.
	cmd.Env = append(cmd.Environ(), "TMPDIR="+folder)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s could not build it: %s", compiler[0], cmp.Or(firstComplaint(string(output)), err.Error()))
	}
	return os.Symlink(in.preload, filepath.Join(folder, filepath.Base(in.preload)))
}

func firstComplaint(output string) string {
	lines := strings.Split(output, "\n")
	first := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "error") || strings.Contains(line, "undefined") })
	return strings.TrimSpace(lines[max(first, 0)])
}
