// Package sealed keeps other modules from implementing an exported interface, so
// that it can gain methods. Their test doubles can still embed the interface.
package sealed

// Interface is embedded in an interface that only hmsim implements.
type Interface interface{ sealed() }

// Mark is embedded in each implementation, first, where it takes no space.
type Mark struct{}

func (Mark) sealed() {}
