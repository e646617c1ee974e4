// Package replacement has the built-in policies that only pick victims, a file for each.
// They leave the choice of a tier to package placement.
package replacement
