//go:build !linux

package threads

// Govern does nothing here: the gain has been measured only on Linux.
func Govern() (stop func()) { return func() {} }
