package store

import (
	"os"
	"path/filepath"
)

// TempFolder makes a folder in the data folder. The caller removes it, or else the next Open does.
func (s *Store) TempFolder() (string, error) {
	if err := s.saveFolder(); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(filepath.Join(s.dir, tmpDir), "work")
	if err != nil {
		return "", unwritable(err)
	}
	return dir, nil
}

// File returns the path of a file that has a published video's content, for another
// program to read. Such reads are not verified, so a file that has been touched since it
// was last read through does not count.
func (v *Video) File() (path string, ok bool) {
	o := v.origin.Load()
	if o == nil {
		return "", false
	}
	o.update(func() {
		for _, src := range o.sources {
			if src.look(v.m.Layout.Size); !ok && src.intact() && !src.unverified() && (!src.isCopy() || !v.m.Private) {
				path, ok = src.path, true
			}
		}
	})
	return path, ok
}
