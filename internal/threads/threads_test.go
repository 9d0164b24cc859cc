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

func TestContentionOutlastsALull(t *testing.T) {
	var m meter
	var total turns
	m.watch(true)
	now := time.Now()
	after := func(d, waited time.Duration) bool {
		now, total = now.Add(d), turns{total.ran + d/10, total.waited + waited}
		return m.full(now, func() turns { return total })
	}
	if after(time.Second, 50*time.Millisecond) || !after(time.Second, 200*time.Millisecond) {
		t.Error("the processor is not full exactly when the process waits longer than it runs")
	}
	if !after(fullFor-time.Second, 0) || after(time.Second, 0) {
		t.Errorf("it does not stay full for %v", fullFor)
	}
}
