// Package tiering has the built-in policies that choose a page's tier, a file for each.
// Most are built on the type tiering, with a replacer for each tier.
package tiering
