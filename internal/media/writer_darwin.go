package media

import (
	"io/fs"
	"os"
	"syscall"
	"time"
)

// openForWriting cannot tell here.
func openForWriting(*os.File) bool { return false }

func created(_ *os.File, info fs.FileInfo) time.Time {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return time.Unix(stat.Birthtimespec.Unix())
	}
	return time.Time{}
}
