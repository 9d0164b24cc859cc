//go:build slow && linux

package lab

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// inside runs f on a thread in the machine's namespace. What it opens stays there.
// The thread must live on, or the processes that it has started would be killed.
func (m *machine) inside(f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home, err := os.Open("/proc/thread-self/ns/net")
	if err != nil {
		return err
	}
	defer home.Close()
	there, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", m.pid))
	if err != nil {
		return err
	}
	defer there.Close()
	if err := unix.Setns(int(there.Fd()), unix.CLONE_NEWNET); err != nil {
		return err
	}
	defer func() {
		if err := unix.Setns(int(home.Fd()), unix.CLONE_NEWNET); err != nil {
			panic(err)
		}
	}()
	return f()
}

// tap adds an interface whose frames the test reads and writes.
func (m *machine) tap(name string) *os.File {
	m.t.Helper()
	var fd int
	must(m.t, m.inside(func() error {
		request, err := unix.NewIfreq(name)
		if err != nil {
			return err
		}
		if fd, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0); err != nil {
			return err
		}
		request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
		return unix.IoctlIfreq(fd, unix.TUNSETIFF, request)
	}))
	file := os.NewFile(uintptr(fd), name)
	m.t.Cleanup(func() { _ = file.Close() })
	return file
}

// cable carries frames between two taps until they close. Not every kernel has netem.
func cable(a, b *os.File, delay time.Duration) {
	type frame struct {
		data []byte
		due  time.Time
	}
	for from, to := range map[*os.File]*os.File{a: b, b: a} {
		inFlight := make(chan frame, 4096)
		go func() {
			defer close(inFlight)
			for {
				data := make([]byte, 1600)
				size, err := from.Read(data)
				if err != nil {
					return
				}
				inFlight <- frame{data[:size], time.Now().Add(delay)}
			}
		}()
		go func() {
			for f := range inFlight {
				time.Sleep(time.Until(f.due))
				_, _ = to.Write(f.data) // a failed write is a lost frame
			}
		}()
	}
}
