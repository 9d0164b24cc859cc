package store

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Spool writes all of r to a file called name, alone in a new folder within the data
// folder, to be published as a copy. An error of r is returned as it is. The caller
// removes that folder, or else the next Open does.
func (s *Store) Spool(name string, r io.Reader) (path string, err error) {
	if err := s.saveFolder(); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(filepath.Join(s.dir, tmpDir), "spool")
	if err != nil {
		return "", unwritable(err)
	}
	path = filepath.Join(dir, name)
	if err := s.fill(path, r); err != nil {
		return "", errors.Join(err, os.RemoveAll(dir))
	}
	return path, nil
}

func (s *Store) fill(path string, r io.Reader) error {
	f, err := s.createFile(path)
	if err != nil {
		return unwritable(err)
	}
	defer f.Close()
	// A body or a pipe yields a few KiB at a time; whole chunks spare system calls.
	// io.ReadFull would hide whether r itself failed with io.ErrUnexpectedEOF.
	buf := make([]byte, hashChunk)
	for err == nil {
		n := 0
		for n < len(buf) && err == nil {
			var got int
			got, err = r.Read(buf[n:])
			n += got
		}
		if _, err := f.Write(buf[:n]); err != nil {
			return unwritable(err)
		}
	}
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure, as for io.Copy
		return err
	}
	return nil
}

// adopt gives a temporary file of the store's own a second name, which spares copying it.
// It reports false for any other file, and on a file system with no hard links.
func (s *Store) adopt(path, name string) bool {
	if !strings.HasPrefix(path, filepath.Join(s.dir, tmpDir)+string(filepath.Separator)) {
		return false
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	return err == nil && errors.Join(f.Sync(), f.Close()) == nil && os.Link(path, name) == nil
}
