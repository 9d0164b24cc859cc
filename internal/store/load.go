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
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// loadVideos reads every video's folder, and finishes what a crash interrupted.
func (s *Store) loadVideos() error {
	folders, err := os.ReadDir(filepath.Join(s.dir, videosDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot read the data folder: %w", err)
	}
	for _, folder := range folders {
		id, err := folderID(folder.Name())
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
	case v.catalogue.now().origin():
		v.pieces.reset(true)
		v.origin.Store(newOrigin(v))
		s.insert(v)
		v.origin.Load().watch()
		s.maintainNow.Send()
	default:
		s.insert(v)
		s.loadFetched(v)
	}
	return nil
}

// readCatalogue reads a video's catalogue files. It sets aside each that is
// damaged, and writes it anew from the others. It fails with errDamaged if the
// manifest or listing is beyond repair, and then still returns the entry, if known.
func (s *Store) readCatalogue(dir string, id manifest.ID) (*Video, *entry, error) {
	path := func(name string) string { return filepath.Join(dir, name) }
	backup, spareErr := readRecord[spare](path(spareName))
	e, entryErr := readRecord[entry](path(entryName))
	rawManifest, manifestErr := readSmall(path(manifestName))
	rawListing, listingErr := readSmall(path(listingName))
	for _, err := range []error{spareErr, entryErr, manifestErr, listingErr} {
		if err != nil && !lost(err) {
			return nil, nil, err
		}
	}
	var broken []string
	// The spare is written first, so where they differ it is the newer.
	if spareErr == nil && (entryErr != nil || !e.permanent()) {
		e = backup.Entry
	}
	known := &e
	if entryErr != nil && (spareErr == nil || errors.Is(entryErr, errDamaged)) {
		broken = append(broken, entryName)
	}
	if spareErr != nil && (e.permanent() || errors.Is(spareErr, errDamaged)) {
		broken = append(broken, spareName)
		if entryErr != nil {
			known = nil
		}
	}

	if manifest.IDOf(rawManifest) != id {
		rawManifest, broken = backup.Manifest, append(broken, manifestName)
	}
	m, err := manifest.Decode(rawManifest)
	if err != nil || m.ID != id {
		return nil, known, errDamaged
	}
	if unlocked, err := m.Unlock(seal.KeyFromBytes(e.Key)); err == nil {
		m = unlocked
	}
	l, err := m.DecodeListing(rawListing)
	if err != nil {
		broken = append(broken, listingName)
		if l, err = m.DecodeListing(backup.Listing); err != nil && m.Publisher.MatchesPrivateKey(s.identity) {
			l, err = s.firstListing(m, "")
		}
		if err != nil {
			return nil, known, errDamaged
		}
	}
	if known == nil {
		e = s.guessEntry(dir, m)
	} else if !e.permanent() && m.Publisher.MatchesPrivateKey(s.identity) && holdsCopy(dir) {
		e, broken = entry{Copy: true}, append(broken, entryName)
	}

	v := s.newVideo(m, l)
	if !v.catalogue.update(func(r *record) { r.entry, r.saved = e, len(broken) == 0 }).saved {
		for _, name := range broken {
			s.setAside(path(name))
		}
		if err := errors.Join(v.catalogue.create(), v.catalogue.saveEntry()); err != nil {
			log.Warnf("cannot rebuild the catalogue entry of %q: %v", m.Name, err)
		}
	}
	return v, known, nil
}

// guessEntry stands in when the entry and its spare are both damaged. Only a
// published or pinned video has a spare, so it is one of those.
func (s *Store) guessEntry(dir string, m *manifest.Manifest) entry {
	if holdsCopy(dir) {
		return entry{Copy: true}
	}
	if exists(filepath.Join(dir, haveName)) {
		return entry{Pinned: true}
	}
	log.Errorf("the path of %q was lost with its catalogue entry; publish it again", m.Name)
	return entry{}
}

// holdsCopy tells a published copy by its files: blocks that were fetched have a bitmap.
func holdsCopy(dir string) bool {
	return exists(filepath.Join(dir, dataName)) && !exists(filepath.Join(dir, haveName))
}

// abandon sets aside a folder whose video cannot be identified. If it is known to
// be mere cache, its bulk is deleted first, so that the limit still holds.
func (s *Store) abandon(dir string, e *entry) {
	if e != nil && !e.permanent() {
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

// loadFetched reads what a fetched video holds. Nothing else runs yet.
func (s *Store) loadFetched(v *Video) {
	v.pieces.load()
	files, _ := os.ReadDir(v.dir.path)
	var shrinking unit.Row
	interruptedPush := false
	for _, f := range files {
		if r, ok := rowNumber(f.Name(), rowName); ok {
			if info, err := f.Info(); err == nil && unit.Bytes(info.Size()) == v.rows.recordAt(v.m.Layout.Stripes()) {
				v.rows.set(r, true)
			} else {
				s.disk.unlink(v.dir.file(f.Name()))
			}
		} else if r, ok := rowNumber(f.Name(), shrinkName); ok {
			shrinking = r
		} else if _, ok := rowNumber(f.Name(), pushName); ok || strings.HasSuffix(f.Name(), newSuffix) {
			interruptedPush = interruptedPush || ok
			s.disk.unlink(v.dir.file(f.Name()))
		}
	}
	if shrinking != 0 {
		newShrinker(v, shrinking).run()
	}
	if v.pieces.blockCount() == 0 && slices.ContainsFunc(files, func(f os.DirEntry) bool { return f.Name() == dataName }) {
		s.disk.unlink(v.dir.data)
	}
	if interruptedPush {
		_ = s.remove(v, v.account.empty) // What stays is counted, and evicted in its turn.
	}
	v.account.measure()
}

func rowNumber(name, prefix string) (unit.Row, bool) {
	digits, ok := strings.CutPrefix(name, prefix)
	n, err := strconv.ParseUint(digits, 10, 16)
	r := unit.Row(n)
	return r, ok && err == nil && r.Coded() && r <= unit.MaxRow
}
