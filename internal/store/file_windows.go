package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"unsafe"

	"github.com/tdht-project/tdht/internal/unit"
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

// makeSparse lets f have holes. Where it cannot, punchHole frees nothing.
func makeSparse(f *os.File) {
	var returned uint32
	_ = windows.DeviceIoControl(windows.Handle(f.Fd()), windows.FSCTL_SET_SPARSE, nil, 0, nil, 0, &returned, nil)
}

func punchHole(f *os.File, off, n int64) error {
	makeSparse(f)
	zero := [2]int64{off, off + n} // FILE_ZERO_DATA_INFORMATION
	var returned uint32
	return windows.DeviceIoControl(windows.Handle(f.Fd()), windows.FSCTL_SET_ZERO_DATA,
		(*byte)(unsafe.Pointer(&zero)), uint32(unsafe.Sizeof(zero)), nil, 0, &returned, nil)
}

// allocated returns the space that a file in dir takes.
func allocated(dir string, info fs.FileInfo) unit.Bytes {
	if f, err := os.Open(filepath.Join(dir, info.Name())); err == nil {
		defer f.Close()
		var standard [3]int64 // FILE_STANDARD_INFO, which starts with the allocation size
		if windows.GetFileInformationByHandleEx(windows.Handle(f.Fd()), windows.FileStandardInfo,
			(*byte)(unsafe.Pointer(&standard)), uint32(unsafe.Sizeof(standard))) == nil {
			return unit.Bytes(standard[0])
		}
	}
	return roundUp(unit.Bytes(info.Size()))
}
