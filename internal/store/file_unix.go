//go:build unix

package store

import (
	"io/fs"
	"os"
	"syscall"

	"github.com/tdht-project/tdht/internal/unit"
)

var (
	badMediaErrors = []error{syscall.EIO}
	diskFullErrors = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG}
)

// openShared opens a file that others may move or delete meanwhile.
func openShared(path string, flag int) (*os.File, error) { return os.OpenFile(path, flag, 0o600) }

// makeSparse has nothing to do: every file may have holes.
func makeSparse(*os.File) {}

// allocated returns the space that a file takes.
func allocated(_ string, info fs.FileInfo) unit.Bytes {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return unit.Bytes(stat.Blocks) * 512
	}
	return roundUp(unit.Bytes(info.Size()))
}
