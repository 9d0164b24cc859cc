package stall

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyAnUnansweredWaitCancels(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, dog := Watch(t.Context(), time.Second)
		defer dog.Stop()
		time.Sleep(time.Second / 2)
		for range 5 {
			dog.Expect(10 * time.Second)
			time.Sleep(9 * time.Second)
		}
		dog.Rest()
		time.Sleep(time.Hour)
		if ctx.Err() != nil {
			t.Fatal("cancelled in spite of progress and rest")
		}
		start := time.Now()
		dog.Expect(10 * time.Second)
		<-ctx.Done()
		if waited := time.Since(start); waited != 9500*time.Millisecond || !errors.Is(context.Cause(ctx), ErrStalled) {
			t.Fatalf("ended after %v with %v", waited, context.Cause(ctx))
		}
	})
}
