// Package kit has the lists, heaps and tables of pages that the built-in policies are made of.
// They are indexed by PageID, so they allocate only as new pages appear.
package kit
