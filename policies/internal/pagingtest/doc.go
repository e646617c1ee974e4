// Package pagingtest plays the kernel for the tests of built-in policies, without the simulator.
// A test gives a Fake a script of references, and checks the victims and what stays.
package pagingtest
