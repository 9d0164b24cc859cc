package threads

import (
	"os"
	"runtime"
	"testing"
)

func TestGoverningBeginsOnOneThreadAndEndsOnAll(t *testing.T) {
	all := runtime.GOMAXPROCS(0)
	if all == 1 || os.Getenv("GOMAXPROCS") != "" {
		t.Skip("there is no choice of threads here")
	}
	stop := Govern()
	during := runtime.GOMAXPROCS(0)
	if stop(); during != 1 || runtime.GOMAXPROCS(0) != all {
		t.Errorf("of %d threads, %d ran while governed and %d after", all, during, runtime.GOMAXPROCS(0))
	}
}

func TestTheSchedulersFiguresAreRead(t *testing.T) {
	if _, err := os.Stat("/proc/self/schedstat"); err != nil {
		t.Skip("this kernel keeps no figures of scheduling")
	}
	if got := readTurns(); got.ran <= 0 || got.ran > 2*used() {
		t.Errorf("read %+v in a process that has used %v", got, used())
	}
}
