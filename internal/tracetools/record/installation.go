package record

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// An installation is what a tool must be built against, and lie beside, to run under one valgrind command.
type installation struct {
	// arch and os are as Valgrind spells them.
	arch, os, loadAddress string
	headers               string
	libraries             []string
	// preload is the library that Valgrind has each program load from its tool's folder.
	preload string
}

func (in installation) platform() string { return in.arch + "-" + in.os }

var errNoHeaders = errors.New("the headers and libraries for Valgrind's tools are missing")

// findInstallation looks under the command's own prefix. pkg-config would answer for whichever Valgrind it met first.
func findInstallation(valgrind string) (in installation, err error) {
	if valgrind, err = filepath.Abs(valgrind); err == nil {
		valgrind, err = filepath.EvalSymlinks(valgrind)
	}
	if err != nil {
		return in, err
	}
	prefix := filepath.Dir(filepath.Dir(valgrind))
	libraryFolders := []string{filepath.Join(prefix, "lib"), filepath.Join(prefix, "lib64")}
	entries, _ := os.ReadDir(libraryFolders[0])
	for _, entry := range entries {
		if strings.Contains(entry.Name(), "-linux-") {
			libraryFolders = append(libraryFolders, filepath.Join(libraryFolders[0], entry.Name()))
		}
	}
	description, err := os.ReadFile(firstOf(libraryFolders, "pkgconfig", "valgrind.pc"))
	if err != nil {
		return in, errNoHeaders
	}
	variables := map[string]string{}
	for line := range strings.Lines(string(description)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		variables[name] = value
	}
	in.arch, in.os, in.loadAddress = variables["arch"], variables["os"], variables["valt_load_address"]
	if in.os != "linux" || (in.arch != "amd64" && in.arch != "arm64") {
		return in, fmt.Errorf("it does not know the platform %s", in.platform())
	}

	library := func(name string) string {
		return firstOf(libraryFolders, "valgrind", "lib"+name+"-"+in.platform()+".a")
	}
	header := firstOf([]string{prefix}, "include", "valgrind", "pub_tool_tooliface.h")
	in.headers, in.libraries = filepath.Dir(header), []string{library("coregrind"), library("vex")}
	in.preload = firstOf(append([]string{filepath.Join(prefix, "libexec")}, libraryFolders...), "valgrind", "vgpreload_core-"+in.platform()+".so")
	if header == "" || in.preload == "" || slices.Contains(in.libraries, "") {
		return in, errNoHeaders
	}
	if support := library("gcc-sup"); support != "" {
		in.libraries = append(in.libraries, support)
	}
	return in, nil
}

// firstOf returns the path of a file in the first folder that has it, or "".
func firstOf(folders []string, name ...string) string {
	for _, folder := range folders {
		path := filepath.Join(folder, filepath.Join(name...))
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}
