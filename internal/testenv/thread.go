package testenv

import (
	"runtime"
	"sync"
	"testing"
)

// narrowed counts the tests that now hold the process to one thread.
var narrowed struct {
	sync.Mutex
	tests, threads int
}

// OneThreadUnderRace runs Go code on one thread until t ends, if the race
// detector is on. A synctest bubble in which several goroutines select on timers
// needs it: Go 1.26 runs all of a bubble's timers in one detector context, and
// crashes when two threads do so at once (go.dev/issue/78156). The detector
// still finds races, since it goes by synchronisation and not by overlap.
func OneThreadUnderRace(t testing.TB) {
	if !raceDetector {
		return
	}
	narrowed.Lock()
	defer narrowed.Unlock()
	if narrowed.tests++; narrowed.tests == 1 {
		narrowed.threads = runtime.GOMAXPROCS(1)
	}
	t.Cleanup(func() {
		narrowed.Lock()
		defer narrowed.Unlock()
		if narrowed.tests--; narrowed.tests == 0 {
			runtime.GOMAXPROCS(narrowed.threads)
		}
	})
}
