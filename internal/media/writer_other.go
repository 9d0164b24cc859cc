//go:build !linux && !darwin && !windows

package media

import (
	"io/fs"
	"os"
	"time"
)

// Neither is known here, so only a file's content and changes count.

func openForWriting(*os.File) bool { return false }

func created(*os.File, fs.FileInfo) time.Time { return time.Time{} }
