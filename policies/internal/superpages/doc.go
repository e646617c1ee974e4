// Package superpages has the built-in policies that use several page sizes: amsqm and thp.
// Both are built on the type reservations.
package superpages
