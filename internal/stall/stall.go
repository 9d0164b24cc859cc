// Package stall ends work that has waited too long without progress.
package stall

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

// ErrStalled is the cause of a context that a Watchdog cancelled.
var ErrStalled = errors.New("no progress")

// A Watchdog counts ticks and not the clock, so that a process which was
// frozen, or a laptop which slept, does not give up the moment it wakes.
// It is safe for concurrent use.
type Watchdog struct {
	tick   time.Duration
	left   atomic.Int64 // ticks until it cancels; 0 while at rest
	cancel context.CancelCauseFunc
	done   chan struct{}
}

// Watch returns a context and a resting Watchdog that can cancel it.
// Limits are kept to within one tick. The caller must call Stop.
func Watch(parent context.Context, tick time.Duration) (context.Context, *Watchdog) {
	ctx, cancel := context.WithCancelCause(parent)
	w := &Watchdog{tick: max(tick, time.Millisecond), cancel: cancel, done: make(chan struct{})}
	go w.run(ctx)
	return ctx, w
}

func (w *Watchdog) run(ctx context.Context) {
	defer close(w.done)
	ticker := time.NewTicker(w.tick)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if left := w.left.Load(); left > 0 && w.left.CompareAndSwap(left, left-1) && left == 1 {
				w.cancel(ErrStalled)
			}
		}
	}
}

// Expect cancels the context unless Expect or Rest is called again within limit.
func (w *Watchdog) Expect(limit time.Duration) { w.left.Store(max(int64(limit/w.tick), 1)) }

// Rest suspends the watch, for while the wait is somebody else's doing.
func (w *Watchdog) Rest() { w.left.Store(0) }

// Stop cancels the context and waits for the Watchdog to end.
func (w *Watchdog) Stop() {
	w.cancel(nil)
	<-w.done
}
