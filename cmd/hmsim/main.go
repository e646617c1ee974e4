// Command hmsim simulates a hybrid DRAM and non-volatile memory system.
package main

import "github.com/hmsim/hmsim"

func main() { hmsim.Main() }
