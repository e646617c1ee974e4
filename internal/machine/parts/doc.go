// Package parts works out what a device's description implies: its timing rules, its
// energy, its wear and the queue of a swap disk. It schedules nothing; the controller does.
package parts
