// Package manual has only tests. They run the commands in the docs on an installed hmsim, check the
// links and the length of each page, and hold the generated parts that no other package holds.
package manual
