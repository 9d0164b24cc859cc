package cli

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gofrs/flock"
	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

// A partFile is a download in progress: a hidden file beside its target, which
// one rename turns into the target.
type partFile struct {
	path, target string
	// replace says that the user named the target. A name that the publisher
	// chose never replaces a file.
	replace bool
	file    *os.File
	lock    *flock.Flock
	size    int64
}

// checkOutput refuses, before any download, an output that cannot take the video.
func (a *app) checkOutput(output string) error {
	switch {
	case output != standardOutput:
	case a.json:
		return usageError{errors.New("-o - and --json both need standard output")}
	case isTerminal(a.Stdout):
		return usageError{errors.New("-o - would write the video to this terminal; pipe it to a program")}
	default:
		return nil
	}
	info, err := os.Stat(output)
	if err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot write to %s, which is not a regular file; give -o a file or folder", output)
	}
	return checkFolder(filepath.Dir(filepath.Clean(output)))
}

func checkFolder(dir string) error {
	if _, err := os.Stat(dir); err != nil {
		return fileError("cannot write to", dir, err)
	}
	return nil
}

// targetOf returns the file that -o means for v, and whether the user named it.
func targetOf(output string, v api.Video) (target string, named bool, err error) {
	if target, err = filepath.Abs(output); err != nil {
		return "", false, err
	}
	if info, err := os.Stat(target); err == nil && info.IsDir() {
		return filepath.Join(target, plain.FileName(v.Name, runtime.GOOS)), false, nil
	}
	return target, true, checkFolder(filepath.Dir(output)) // which "new/" is not
}

func openPart(target string, replace bool, v api.Video) (_ *partFile, err error) {
	p := &partFile{target: target, replace: replace}
	dir, name := filepath.Split(p.target)
	p.path = filepath.Join(dir, fmt.Sprintf(".%s.%s.part", plain.Shorten(name, 100), v.ID[max(len(v.ID)-12, 0):]))
	// The lock has a file of its own because on Windows it would bar our own writes.
	p.lock = flock.New(p.path + ".lock")
	if mine, err := p.lock.TryLock(); err != nil {
		return nil, fileError("cannot write to", dir, err)
	} else if !mine {
		return nil, fmt.Errorf("another get is already writing %s; wait for it, or choose another file with -o", p.target)
	}
	if p.file, err = os.OpenFile(p.path, os.O_RDWR|os.O_CREATE, 0o666); err == nil {
		p.size, err = p.file.Seek(0, io.SeekEnd)
	}
	if err == nil && p.size > v.Size {
		err = p.empty()
	}
	if err != nil {
		p.keep()
		return nil, fileError("cannot write to", dir, err)
	}
	return p, nil
}

func (p *partFile) append(data []byte) error {
	n, err := p.file.WriteAt(data, p.size)
	p.size += int64(n)
	if err != nil {
		return fileError("cannot write", p.target, err)
	}
	return nil
}

func (p *partFile) empty() error {
	p.size = 0
	return p.file.Truncate(0)
}

// hasHash reports whether f has v's content.
func hasHash(f *os.File, v api.Video) (bool, error) {
	hash := blake3.New(32, nil)
	if _, err := io.CopyBuffer(hash, io.NewSectionReader(f, 0, v.Size), make([]byte, getBuffer)); err != nil {
		return false, fileError("cannot read", f.Name(), err)
	}
	return hex.EncodeToString(hash.Sum(nil)) == v.BLAKE3, nil
}

// finish gives the whole file its name, and returns that.
func (p *partFile) finish() (string, error) {
	target := p.target
	if !p.replace {
		target = unusedName(target)
	}
	err := errors.Join(p.file.Sync(), p.file.Close())
	if err == nil {
		err = os.Rename(p.path, target)
	}
	if err != nil {
		return "", fileError("cannot write", target, err)
	}
	p.keep()
	return target, nil
}

// keep lets go of the file and leaves it for a later run.
func (p *partFile) keep() {
	_ = p.file.Close()
	_ = p.lock.Close()
	_ = os.Remove(p.lock.Path())
}

func (p *partFile) discard() {
	_ = p.file.Close()
	_ = os.Remove(p.path)
	p.keep()
}

// unusedName returns the first of numbered that is not taken.
func unusedName(path string) string {
	for path = range numbered(path) {
		if _, err := os.Lstat(path); err != nil {
			break
		}
	}
	return path
}

// numbered yields path, then "name (2).ext", and so on without end.
func numbered(path string) iter.Seq[string] {
	dir, name := filepath.Split(path)
	name = plain.Shorten(name, 240)
	ext := filepath.Ext(name)
	return func(yield func(string) bool) {
		for n, next := 2, path; yield(next); n++ {
			next = filepath.Join(dir, fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(name, ext), n, ext))
		}
	}
}
