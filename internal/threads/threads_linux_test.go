package threads

import (
	"os"
	"runtime"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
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

func TestGoverningWidensTheTimerSlack(t *testing.T) {
	t.Setenv("GOMAXPROCS", "")
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	read := func() time.Duration {
		ns, err := unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
		if err != nil {
			t.Fatal(err)
		}
		return time.Duration(ns)
	}
	_, _, errno := syscall.AllThreadsSyscall(unix.SYS_GETPID, 0, 0, 0)
	if errno != 0 && os.Geteuid() != 0 {
		t.Skip("a program that is linked with C needs root to set it")
	}
	stop := Govern()
	during := read()
	if stop(); during != slack {
		t.Errorf("the slack was %v", during)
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
