package store

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// maxOpenFiles is passed only while more files than this are being read at once.
	maxOpenFiles = 64
	// fsBlock is the usual unit of allocation. Estimates use it, and are then
	// corrected by measuring.
	fsBlock = 4 * unit.KiB
	// maxSmallFile is the most that is read of a file that is read whole.
	maxSmallFile = 8 * unit.MiB
	// newSuffix marks a file that is about to replace another.
	newSuffix = ".new"
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errDamaged = errors.New("it is damaged")
)

// disk makes the changes to files, and keeps the recently used ones open.
type disk struct {
	fault func(op, path string) error

	mu     sync.Mutex
	open   []*handle // the least recently used first
	closed bool
}

// file names a file that is opened on demand.
type file struct {
	owner    *videoDir
	path     string
	readOnly bool
}

// handle is an open file. It is closed once it is neither listed nor in use.
type handle struct {
	file
	*os.File
	refs int  // one for each user, and one for disk.open
	idle bool // not used since the last closeIdle
}

func (d *disk) check(op, path string) error {
	if d.fault == nil {
		return nil
	}
	return d.fault(op, path)
}

// acquire returns f open. The caller releases it.
func (d *disk) acquire(f file, create bool) (*handle, error) {
	d.mu.Lock()
	for i, h := range slices.Backward(d.open) {
		if h.file == f {
			h.refs++
			h.idle = false
			d.open = append(slices.Delete(d.open, i, i+1), h)
			d.mu.Unlock()
			return h, nil
		}
	}
	generation := f.owner.generation.Load()
	d.mu.Unlock()

	flag := os.O_RDWR
	if f.readOnly {
		flag = os.O_RDONLY
	} else if create {
		flag |= os.O_CREATE
	}
	opened, err := openShared(f.path, flag)
	if err != nil {
		return nil, err
	}
	if flag&os.O_CREATE != 0 {
		makeSparse(opened)
	}
	h := &handle{file: f, File: opened, refs: 1}
	d.mu.Lock()
	// A file that was deleted or replaced meanwhile must not be kept.
	if !d.closed && generation == f.owner.generation.Load() {
		h.refs++
		d.open = append(d.open, h)
	}
	var oldest *handle
	if len(d.open) > maxOpenFiles {
		oldest = d.open[0]
		d.open = slices.Delete(d.open, 0, 1)
	}
	d.mu.Unlock()
	if oldest != nil {
		d.release(oldest)
	}
	return h, nil
}

func (d *disk) release(h *handle) {
	d.mu.Lock()
	h.refs--
	last := h.refs == 0
	d.mu.Unlock()
	if last {
		_ = h.Close() // What failed to be written fails verification later.
	}
}

// closeIf closes the files that match, each as soon as it is not in use.
func (d *disk) closeIf(match func(*handle) bool) {
	var unlisted []*handle
	d.mu.Lock()
	d.open = slices.DeleteFunc(d.open, func(h *handle) bool {
		matches := match(h)
		if matches {
			unlisted = append(unlisted, h)
		}
		return matches
	})
	d.mu.Unlock()
	for _, h := range unlisted {
		d.release(h)
	}
}

// closeIdle closes the files that were not used since the last call.
func (d *disk) closeIdle() {
	d.closeIf(func(h *handle) bool {
		was := h.idle
		h.idle = true
		return was
	})
}

func (d *disk) closeAll() {
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	d.closeIf(func(*handle) bool { return true })
}

func (d *disk) readAt(f file, buf []byte, off unit.Bytes) error {
	h, err := d.acquire(f, false)
	if err != nil {
		return err
	}
	defer d.release(h)
	_, err = h.ReadAt(buf, int64(off))
	return err
}

// change runs do on f, which it creates if need be.
func (d *disk) change(op string, f file, do func(*os.File) error) error {
	if err := d.check(op, f.path); err != nil {
		return err
	}
	h, err := d.acquire(f, true)
	if err != nil {
		return err
	}
	defer d.release(h)
	return do(h.File)
}

func (d *disk) writeAt(f file, data []byte, off unit.Bytes) error {
	return d.change("write", f, func(f *os.File) error {
		_, err := f.WriteAt(data, int64(off))
		return err
	})
}

func (d *disk) sync(f file) error { return d.change("sync", f, (*os.File).Sync) }

// punch gives the space of r back to the file system.
func (d *disk) punch(f file, r unit.Range) error {
	return d.change("punch", f, func(f *os.File) error { return punchHole(f, int64(r.Start), int64(r.End-r.Start)) })
}

// unlink deletes f. It is closed before, for Windows, and after, in case a
// reader opened it in between.
func (d *disk) unlink(f file) {
	f.owner.closeFiles()
	if d.check("unlink", f.path) == nil {
		_ = os.Remove(f.path) // What stays is still measured, and counted.
	}
	f.owner.closeFiles()
}

func (d *disk) rename(from, to string) error {
	if err := d.check("rename", to); err != nil {
		return err
	}
	return os.Rename(from, to)
}

// replace gives path new content, all at once. Unless durable, a power cut may
// leave it damaged.
func (d *disk) replace(path string, data []byte, durable bool) error {
	if err := d.check("write", path); err != nil {
		return err
	}
	f, err := os.OpenFile(path+newSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil && durable {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = d.rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}

// syncDir makes the renames in dir durable, where the system can.
func syncDir(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		_ = f.Close()
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isAny(err error, kinds ...error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// lost reports whether err means that data is gone, and not merely out of reach.
func lost(err error) bool {
	return isAny(err, errDamaged, fs.ErrNotExist, io.EOF) || isAny(err, badMediaErrors...)
}

func readSmall(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, int64(maxSmallFile)))
}

// checksummed puts a line with the CRC-32C of body before it.
func checksummed(body []byte) []byte {
	return fmt.Appendf(nil, "%08x\n%s", crc32.Checksum(body, castagnoli), body)
}

func readSealed(path string) ([]byte, error) {
	raw, err := readSmall(path)
	if err != nil {
		return nil, err
	}
	if _, body, _ := bytes.Cut(raw, []byte("\n")); bytes.Equal(checksummed(body), raw) {
		return body, nil
	}
	return nil, errDamaged
}

// measure returns the space that a folder without subfolders takes, as du counts it.
func measure(dir string) (total unit.Bytes) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return 0
	}
	for _, e := range entries {
		if info, err := e.Info(); err == nil {
			total += allocated(dir, info)
		}
	}
	return total + fsBlock
}

func roundUp(n unit.Bytes) unit.Bytes { return (n + fsBlock - 1) / fsBlock * fsBlock }

func size(n unit.Bytes) string { return humanize.IBytes(uint64(max(n, 0))) }
