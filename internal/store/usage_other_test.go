//go:build !unix

package store

import "time"

// processorTime is wall time here.
func processorTime() time.Duration { return sinceEpoch() }
