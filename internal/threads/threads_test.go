package threads

import (
	"testing"
	"time"
)

func TestThreadsWidenAtOnceAndNarrowAfterAWhile(t *testing.T) {
	var g governor
	for i, step := range []struct {
		load float64
		wide bool
	}{{0.05, false}, {0.5, false}, {0.9, true}, {0.1, true}, {0.4, true}, {0.1, true}, {0.1, false}} {
		was := g.wide
		if changed := g.observe(time.Duration(step.load*float64(time.Second)), time.Second); g.wide != step.wide || changed != (was != g.wide) {
			t.Fatalf("second %d, at a load of %v: wide %v, changed %v", i, step.load, g.wide, changed)
		}
	}
}
