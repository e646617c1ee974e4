// Package manual has only tests, which run the commands in the docs on an installed hmsim.
package manual
