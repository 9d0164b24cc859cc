//go:build !windows

package store

import (
	"os"
	"syscall"
)

var (
	badMediaErrors = []error{syscall.EIO}
	diskFullErrors = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}
)

// openShared opens a file that others may move or delete meanwhile.
func openShared(path string, flag int) (*os.File, error) { return os.OpenFile(path, flag, 0o600) }
