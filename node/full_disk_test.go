//go:build unix

package node

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"
)

// The disk is made full by a limit of zero on the size of files. That holds for a
// whole process, so the test runs in one of its own.
func TestANodeStartsPlaysAndRemovesOnAFullDisk(t *testing.T) {
	const inChild = "TDHT_TEST_FULL_DISK"
	if os.Getenv(inChild) == "" {
		t.Parallel()
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		if out, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v:\n%s", err, out)
		}
		return
	}
	origin, used := testNode(t, Config{}), testNode(t, Config{})
	data := noise(1, 500_000)
	wanted, _ := publishFrom(t, origin, data, false)
	old, _ := publishFrom(t, used, noise(2, 1000), true)
	check(t, used.Close())

	var limit syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Max: limit.Max}))
	defer func() { check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }()
	used = testNode(t, used.cfg)
	for _, n := range []*Node{used, testNode(t, Config{})} {
		readAt(t, n, wanted.Link, 0, data)
		check(t, n.Remove(wanted.ID))
	}
	check(t, used.Remove(old.ID))
	if _, err := restarted(t, used).Video(old.ID); !errors.Is(err, ErrUnknown) {
		t.Fatalf("the video is back after a restart: %v", err)
	}
}
