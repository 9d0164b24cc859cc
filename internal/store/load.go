package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// loadVideos reads every video's folder, and finishes what a crash interrupted.
func (s *Store) loadVideos() error {
	folders, err := os.ReadDir(filepath.Join(s.dir, videosDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot read the data folder: %w", err)
	}
	for _, folder := range folders {
		id, err := manifest.ParseID(folder.Name())
		if err != nil || !folder.IsDir() {
			continue
		}
		if err := s.loadVideo(filepath.Join(s.dir, videosDir, folder.Name()), id); err != nil {
			return fmt.Errorf("cannot read the data folder: %w; check its permissions", err)
		}
	}
	return nil
}

func (s *Store) loadVideo(dir string, id manifest.ID) error {
	v, e, err := s.readCatalogue(dir, id)
	switch {
	case errors.Is(err, errDamaged):
		s.abandon(dir, e)
	case err != nil:
		return err
	case v.entry.origin():
		v.fill()
		v.origin = newOrigin(v, v.entry)
		s.insert(v)
		v.origin.watch()
		s.askForChores()
	default:
		s.insert(v)
		v.load()
	}
	return nil
}

// abandon sets aside a folder whose video cannot be identified. If it is known to
// be mere cache, its bulk is deleted first, so that the limit still holds.
func (s *Store) abandon(dir string, e *entry) {
	if e != nil && !e.precious() {
		_, err := os.Stat(filepath.Join(dir, manifestName))
		files, _ := os.ReadDir(dir)
		for _, f := range files {
			// With no manifest at all, a crash came while the folder was being made.
			if err != nil || !slices.Contains([]string{manifestName, listingName, entryName}, f.Name()) {
				_ = os.Remove(filepath.Join(dir, f.Name())) // else it is set aside too
			}
		}
		if os.Remove(dir) == nil {
			return
		}
	}
	s.setAside(dir)
}

// load reads what a fetched video holds. Nothing else runs yet.
func (v *Video) load() {
	v.loadBitmap()
	files, _ := os.ReadDir(v.dir)
	var shrinking unit.Row
	interruptedPush := false
	for _, f := range files {
		if r, ok := rowNumber(f.Name(), rowName); ok {
			if info, err := f.Info(); err == nil && unit.Bytes(info.Size()) == v.recordAt(v.m.Layout.Stripes()) {
				v.rows = append(v.rows, r)
			} else {
				v.s.disk.unlink(v.file(f.Name()))
			}
		} else if r, ok := rowNumber(f.Name(), shrinkName); ok {
			shrinking = r
		} else if _, ok := rowNumber(f.Name(), pushName); ok || strings.HasSuffix(f.Name(), newSuffix) {
			interruptedPush = interruptedPush || ok
			v.s.disk.unlink(v.file(f.Name()))
		}
	}
	if shrinking != 0 {
		v.shrink(shrinking)
	}
	if v.held == 0 && slices.ContainsFunc(files, func(f os.DirEntry) bool { return f.Name() == dataName }) {
		v.s.disk.unlink(v.dataFile)
	}
	if interruptedPush {
		_ = v.remove(v.empty) // What stays is counted, and evicted in its turn.
	}
	v.settle()
}

// empty reports whether nothing is held or expected. mu is held.
func (v *Video) empty() bool {
	return v.held == 0 && len(v.rows) == 0 && v.users == 0 && v.incoming == 0 && !v.entry.precious()
}

// fill marks every block and page as held.
func (v *Video) fill() {
	l := &v.m.Layout
	v.have, v.held = unit.SetOf(unit.Run{End: l.Blocks()}), int(l.Blocks())
	v.pages = unit.SetOf(unit.Run{End: unit.Block(l.Pages())})
}

func rowNumber(name, prefix string) (unit.Row, bool) {
	digits, ok := strings.CutPrefix(name, prefix)
	n, err := strconv.ParseUint(digits, 10, 16)
	r := unit.Row(n)
	return r, ok && err == nil && r.Coded() && r <= unit.MaxRow
}
