package store

import (
	"errors"
	"os"
	"path/filepath"
)

// TempFile writes data to a new file in the data folder, to be published as a copy.
// The caller removes it, or else the next Open does.
func (s *Store) TempFile(data []byte) (path string, err error) {
	if err := s.saveFolder(); err != nil {
		return "", err
	}
	f, err := os.CreateTemp(filepath.Join(s.dir, tmpDir), "part")
	if err != nil {
		return "", unwritable(err)
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(f.Name())
		return "", unwritable(err)
	}
	return f.Name(), nil
}
