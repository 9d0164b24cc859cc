package store

import (
	"io/fs"
	"os"
	"path/filepath"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/tdht-project/tdht/internal/unit"
)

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
