package store

import (
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

// Windows never returns the syscall package's EIO or ENOSPC.
var (
	badMediaErrors = []error{
		windows.ERROR_CRC, windows.ERROR_SECTOR_NOT_FOUND, windows.ERROR_READ_FAULT, windows.ERROR_IO_DEVICE,
		windows.ERROR_DEVICE_HARDWARE_ERROR, windows.ERROR_DISK_OPERATION_FAILED, windows.ERROR_FILE_CORRUPT, windows.ERROR_DISK_CORRUPT,
	}
	diskFullErrors = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
)

// openShared opens a file that others may move or delete meanwhile, which
// os.OpenFile forbids. It knows O_RDONLY, O_RDWR and O_CREATE.
func openShared(path string, flag int) (*os.File, error) {
	access, disposition := uint32(windows.GENERIC_READ), uint32(windows.OPEN_EXISTING)
	if flag&os.O_RDWR != 0 {
		access |= windows.GENERIC_WRITE
	}
	if flag&os.O_CREATE != 0 {
		disposition = windows.OPEN_ALWAYS
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	var h windows.Handle
	name, err := windows.UTF16PtrFromString(path)
	if err == nil {
		h, err = windows.CreateFile(name, access, share, nil, disposition, windows.FILE_ATTRIBUTE_NORMAL, 0)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(h), path), nil
}
