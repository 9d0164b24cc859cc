package threads

import (
	"os"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// slack is how late the kernel may end a sleep. Go's monitor thread naps for 20 µs at a
// time whenever the process has woken, which took a sixth of a viewer's processor time.
// Go's timers are no finer than this anyway.
const slack = time.Millisecond

// setSlack sets the timer slack of every thread, if it can. 0 is the kernel's default.
func setSlack(d time.Duration) {
	if _, _, errno := syscall.AllThreadsSyscall(unix.SYS_PRCTL, unix.PR_SET_TIMERSLACK, uintptr(d), 0); errno == 0 {
		return
	}
	// A program that is linked with C has only this way, which needs CAP_SYS_NICE.
	for _, id := range threadIDs() {
		_ = os.WriteFile("/proc/"+id+"/timerslack_ns", strconv.AppendInt(nil, int64(d), 10), 0)
	}
}
