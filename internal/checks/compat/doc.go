// Package compat has only tests, which fail on a change that would break a user of a release,
// on a public name without a comment, and on an import that points the wrong way.
//
// Each part of the interface is listed as facts, one a line, and held against its record in
// testdata/promised. A recorded line that is gone is a break. A new line fails too, until
// "make promise" has recorded it. See CONTRIBUTING.md.
package compat
