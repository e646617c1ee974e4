package catalog

import "testing"

// ForgetAfter takes a policy out of the registry when the test ends.
func ForgetAfter(t *testing.T, name string) string {
	t.Cleanup(func() { delete(registry.entries, name) })
	return name
}
