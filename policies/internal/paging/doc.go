// Package paging declares the contract between the kernel and a page policy. It is a leaf, so
// that the built-in policies can import it while package policies imports them.
//
// Package policies gives users an alias of every name here, and the rules for each are written
// there. So whatever is exported here stays for good, and a new method or field needs its lines there.
package paging
