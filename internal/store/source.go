package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/tdht-project/tdht/internal/unit"
)

var (
	errResized    = errors.New("its size has changed")
	errNotRegular = errors.New("not a regular file")
)

// stamp is how a file looks from outside.
type stamp struct {
	size    unit.Bytes
	modTime int64
	mode    fs.FileMode
}

func stampOf(path string) (stamp, error) {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}, err
	}
	if !info.Mode().IsRegular() {
		return stamp{}, errNotRegular
	}
	return stamp{unit.Bytes(info.Size()), info.ModTime().UnixNano(), info.Mode()}, nil
}

// source is a file that should have a published video's content: a path that it
// was published from, or the copy in the data folder.
type source struct {
	file
	modTime int64 // when it last had the right content
	seen    stamp // at the last look
	hashed  stamp // when it last failed to give the hash tree
	absent  error // why it cannot be read at all
	wrong   error // why block at could not be had from it
	at      unit.Block
}

func (s *source) isCopy() bool { return !s.readOnly }

// intact reports whether nothing is known against the file.
func (s *source) intact() bool { return s.absent == nil && s.wrong == nil }

// usable reports whether blocks may be read from it. A user's file with one wrong
// block has been edited, but the rest of a copy is as good as before.
func (s *source) usable() bool { return s.absent == nil && (s.wrong == nil || s.isCopy()) }

// unverified reports whether reading the file through could change what is known of it.
func (s *source) unverified() bool {
	return s.absent == nil && (s.wrong != nil || !s.isCopy() && s.seen.modTime != s.modTime)
}

// look sees whether the file is there, with that size. A new time alone proves
// nothing, and every block is verified as it is read.
func (s *source) look(size unit.Bytes) {
	now, err := stampOf(s.path)
	if now != s.seen {
		s.owner.closeFiles() // It may be another file by that name.
	}
	if err == nil && now.size != size {
		err = errResized
	} else if err == nil && (now != s.seen || s.absent != nil) {
		err = s.owner.disk.readAt(s.file, make([]byte, 1), 0)
	}
	s.seen, s.absent = now, err
}

// problem says what is wrong with a file that is not intact.
func (s *source) problem() string {
	name, err := fmt.Sprintf("%q", s.path), s.absent
	if err == nil {
		err = s.wrong
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if s.isCopy() {
		name = "the copy " + name
	}
	switch changed := errors.Is(err, errDamaged) || errors.Is(err, errResized); {
	case errors.Is(err, fs.ErrNotExist):
		return name + " is missing (moved or deleted)"
	case !changed:
		return fmt.Sprintf("%s is unreadable (%v)", name, err)
	case s.isCopy():
		return name + " is damaged"
	case errors.Is(err, errResized):
		return fmt.Sprintf("%s was edited (%v)", name, err)
	}
	return name + " was edited"
}
