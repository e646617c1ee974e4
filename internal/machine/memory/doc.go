// Package memory queues and schedules requests to tiers of memory, and
// keeps the books of their traffic, latency, energy and wear. Its settings are in the
// public package controller.
//
// A Request becomes lines (flow.go). Each waits in its channel's queues (queues.go), where a drain
// chooses reads or writes (drain.go). Every bank and rank proposes its next command (bank.go, rank.go),
// and the channel issues the one that the rules allow first (agenda.go, timing.go). A flat tier has
// none of this, and answers at once.
package memory
