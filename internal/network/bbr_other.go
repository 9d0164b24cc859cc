//go:build !linux

package network

// setBBR does nothing: other systems choose for all sockets at once.
func setBBR(uintptr) {}
