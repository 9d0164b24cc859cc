package media

import (
	"errors"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// openForWriting asks for a read lease, which is refused while there is a writer.
// It cannot tell for another user's file. NFS and SMB refuse for other reasons too.
func openForWriting(f *os.File) bool {
	var mount unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &mount) != nil {
		return false
	}
	switch uint32(mount.Type) {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return false
	}
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	if err == nil {
		_, _ = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_UNLCK) // Closing f releases it too.
	}
	return errors.Is(err, unix.EAGAIN)
}

func created(f *os.File, _ fs.FileInfo) time.Time {
	var x unix.Statx_t
	if unix.Statx(int(f.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_BTIME, &x) != nil || x.Mask&unix.STATX_BTIME == 0 {
		return time.Time{}
	}
	return time.Unix(x.Btime.Sec, int64(x.Btime.Nsec))
}
