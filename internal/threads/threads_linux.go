package threads

import (
	"os"
	"os/signal"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// sample is the processor time between looks at the load. An idle process is never woken for one.
const sample = 25 * time.Millisecond

// Govern sets GOMAXPROCS by the load, and widens the timer slack, until stop. It is for a
// program's main function, and does nothing if the environment sets GOMAXPROCS.
func Govern() (stop func()) {
	if os.Getenv("GOMAXPROCS") != "" {
		return func() {}
	}
	ticks, done := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(ticks, unix.SIGVTALRM)
	if _, err := unix.Setitimer(unix.ItimerVirtual, unix.MakeItimerval(sample, sample)); err != nil {
		signal.Stop(ticks)
		return func() {}
	}
	runtime.GOMAXPROCS(1)
	setSlack(slack)
	contention.watch(true)
	var running sync.WaitGroup
	running.Go(func() { follow(ticks, done) })
	return func() {
		_, _ = unix.Setitimer(unix.ItimerVirtual, unix.Itimerval{}) // it has been set before
		signal.Stop(ticks)
		close(done)
		running.Wait()
		contention.watch(false)
		setSlack(0)
		runtime.SetDefaultGOMAXPROCS()
	}
}

func follow(ticks <-chan os.Signal, done <-chan struct{}) {
	var g governor
	for at, before := time.Now(), used(); ; {
		select {
		case <-done:
			return
		case <-ticks:
		}
		now, total := time.Now(), used()
		switch {
		case !g.observe(total-before, now.Sub(at)):
		case g.wide:
			runtime.SetDefaultGOMAXPROCS()
		default:
			runtime.GOMAXPROCS(1)
		}
		at, before = now, total
	}
}

func used() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // fails only for a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
