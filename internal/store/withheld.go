package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/tdht-project/tdht/internal/manifest"
)

// Withhold is Remove, except that a video which was published from a copy waits
// out of sight for Restore or Remove: the copy may be the only one.
func (s *Store) Withhold(id manifest.ID) error {
	v, ok := s.Video(id)
	if !ok {
		return ErrMissing
	}
	if !v.catalogue.now().Copy {
		return s.removeUnlessCopy(v)
	}
	to := s.withheldPath(filepath.Base(v.dir.path))
	err := s.dispose(v, always, func(dir string) error {
		return errors.Join(os.MkdirAll(filepath.Dir(to), 0o700), os.RemoveAll(to), s.disk.rename(dir, to))
	})
	if err != nil {
		return fmt.Errorf("cannot put the copy of %q aside: %w", v.m.Name, err)
	}
	log.Warnf("the copy of %q is kept in %s, and is not shared; rm deletes it", v.m.Name, to)
	return nil
}

func (s *Store) removeUnlessCopy(v *Video) error {
	return s.remove(v, func() bool { return !v.catalogue.now().Copy })
}

func (s *Store) withheldPath(folder string) string { return filepath.Join(s.dir, withheldDir, folder) }

// Restore brings back the withheld videos that are wanted.
func (s *Store) Restore(wanted func(manifest.ID) bool) (err error) {
	folders, _ := os.ReadDir(filepath.Join(s.dir, withheldDir)) // usually absent
	for _, folder := range folders {
		if id, bad := folderID(folder.Name()); bad == nil && wanted(id) {
			err = errors.Join(err, s.restore(id, folder.Name()))
		}
	}
	return err
}

func (s *Store) restore(id manifest.ID, folder string) error {
	if v, ok := s.Video(id); ok {
		if err := s.removeUnlessCopy(v); err != nil {
			return err
		}
	}
	s.naming.Lock()
	var err error
	if _, known := s.Video(id); !known {
		dir := filepath.Join(s.dir, videosDir, folder)
		if err = s.disk.rename(s.withheldPath(folder), dir); err == nil {
			err = s.loadVideo(dir, id)
		}
	}
	s.naming.Unlock()
	if err != nil {
		return fmt.Errorf("cannot bring back the copy in %s: %w", s.withheldPath(folder), err)
	}
	s.notify(Change{ID: id})
	return nil
}
