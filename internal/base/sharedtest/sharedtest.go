// Package sharedtest finds the public traces and reference results that some
// tests need. They may not be redistributed, so they live in a folder named
// shared beside the checkout.
package sharedtest

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file in the shared folder. If the file is absent
// the test is skipped, or fails when CI=true.
func Path(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(moduleRoot(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("CI needs ../shared/%s: %v", name, err)
		}
		t.Skipf("needs ../shared/%s, which is not part of the project", name)
	}
	return path
}

func moduleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			t.Fatal("the test runs outside the module")
		}
		dir = filepath.Dir(dir)
	}
}
