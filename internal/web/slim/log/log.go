// Package log stands in for go-log and for zap's levels. It logs nothing.
package log

// Level is how much is logged.
type Level int

// DebugLevel is the most.
const DebugLevel Level = -1

// Enabled reports false.
func (Level) Enabled(Level) bool { return false }

// Silent is a logger.
type Silent struct{}

// Logger returns the logger of a subsystem.
func Logger(string) Silent { return Silent{} }

// Level returns the logger's level.
func (Silent) Level() Level { return 0 }

// Debug does nothing.
func (Silent) Debug(...any) {}

// Debugw does nothing.
func (Silent) Debugw(string, ...any) {}

// Warnw does nothing.
func (Silent) Warnw(string, ...any) {}
