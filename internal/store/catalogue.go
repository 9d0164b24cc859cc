package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// Names in a video's folder.
const (
	manifestName = "manifest"
	listingName  = "listing"
	entryName    = "entry"
	spareName    = "spare"
	dataName     = "data"
	treeName     = "tree"
	haveName     = "have"
	// These are followed by a number.
	attachmentName = "attachment-"
	rowName        = "row-"
	shrinkName     = "shrinking-"
	pushName       = "arriving-"
)

// entry is a video's line in the catalogue: what its other files do not say. A
// missing entry is the zero one.
type entry struct {
	// Source and ModTime are the first known path, unless there is a copy. A reader
	// that knows no Others then still reads from the best place.
	Source  []byte      `json:"source,omitempty"`
	ModTime int64       `json:"mod_time,omitempty"`
	Others  []knownPath `json:"others,omitempty"`
	Copy    bool        `json:"copy,omitempty"` // published from a copy in the folder
	Pinned  bool        `json:"pinned,omitempty"`
	Pushed  bool        `json:"pushed,omitempty"`
	Prefix  bool        `json:"prefix,omitempty"`
	Heat    evict.Heat  `json:"heat,omitempty"`
}

// knownPath is a file that a video was published from.
type knownPath struct {
	Path    []byte `json:"path"`     // which need not be UTF-8
	ModTime int64  `json:"mod_time"` // in Unix nanoseconds
}

// published returns the entry of a video that has a copy, or a path at least.
func published(copied bool, paths []knownPath) entry {
	if copied {
		return entry{Copy: true, Others: paths}
	}
	return entry{Source: paths[0].Path, ModTime: paths[0].ModTime, Others: paths[1:]}
}

// paths returns the known paths, the latest first.
func (e *entry) paths() []knownPath {
	if !e.inPlace() {
		return e.Others
	}
	return append([]knownPath{{e.Source, e.ModTime}}, e.Others...)
}

func (e *entry) inPlace() bool  { return len(e.Source) > 0 }
func (e *entry) origin() bool   { return e.inPlace() || e.Copy }
func (e *entry) precious() bool { return e.origin() || e.Pinned }

// spare repeats the catalogue files of a video that must not be lost.
type spare struct {
	Entry    entry  `json:"entry"`
	Manifest []byte `json:"manifest"`
	Listing  []byte `json:"listing"`
}

func writeRecord[T entry | spare](d *disk, path string, record T, durable bool) error {
	body, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return d.replace(path, seal(body), durable)
}

func readRecord[T entry | spare](path string) (record T, err error) {
	body, err := readSealed(path)
	if err == nil && json.Unmarshal(body, &record) != nil {
		return *new(T), errDamaged
	}
	return record, err
}

// metaCost is the space of the folder and its catalogue files. mu is held.
func (v *Video) metaCost() unit.Bytes {
	m, l := unit.Bytes(len(v.m.Bytes())), unit.Bytes(len(v.listing.Bytes()))
	bitmap := v.pageBitsAt() + unit.Bytes(v.m.Layout.Pages())/8 + 1
	return 2*fsBlock + roundUp(m) + roundUp(l) + roundUp(bitmap)
}

// create makes the video's folder, if it has none. v.write is held.
func (v *Video) create() error {
	v.s.mu.Lock()
	saved := v.saved
	v.s.mu.Unlock()
	if saved {
		return nil
	}
	if err := os.MkdirAll(v.dir, 0o700); err != nil {
		return err
	}
	if err := v.s.disk.replace(v.file(listingName).path, v.Listing().Bytes(), false); err != nil {
		return err
	}
	if err := v.s.disk.replace(v.file(manifestName).path, v.m.Bytes(), false); err != nil {
		return err
	}
	v.s.mu.Lock()
	v.saved = true
	v.s.mu.Unlock()
	return nil
}

// saveEntry writes the entry, after making the spare agree. v.write is held.
func (v *Video) saveEntry() error {
	v.s.mu.Lock()
	e, l := v.entry, v.listing
	v.dirty = false
	v.s.mu.Unlock()
	if path := v.file(spareName).path; !e.precious() {
		_ = os.Remove(path) // usually absent
	} else if err := writeRecord(&v.s.disk, path, spare{e, v.m.Bytes(), l.Bytes()}, true); err != nil {
		return err
	}
	err := writeRecord(&v.s.disk, v.file(entryName).path, e, false)
	if err != nil && !e.precious() && !e.Pushed && os.Remove(v.file(entryName).path) == nil {
		return nil // On a full disk: no entry says the same, but for the usage.
	}
	return err
}

// saveUsage writes the changes that could wait. v.write is held.
func (v *Video) saveUsage() {
	v.s.mu.Lock()
	e, due := v.entry, v.dirty && v.saved && !v.removed
	v.dirty = v.dirty && !due
	v.s.mu.Unlock()
	if due {
		// Losing this only changes the order of eviction.
		_ = writeRecord(&v.s.disk, v.file(entryName).path, e, false)
	}
}

// saveListing writes the listing. v.write is held.
func (v *Video) saveListing() error {
	v.s.mu.Lock()
	l, precious := v.listing, v.entry.precious()
	v.s.mu.Unlock()
	if precious {
		if err := v.saveEntry(); err != nil {
			return err
		}
	}
	return v.s.disk.replace(v.file(listingName).path, l.Bytes(), false)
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
	if spareErr == nil && (entryErr != nil || !e.precious()) {
		e = backup.Entry
	}
	known := &e
	if entryErr != nil && (spareErr == nil || errors.Is(entryErr, errDamaged)) {
		broken = append(broken, entryName)
	}
	if spareErr != nil && (e.precious() || errors.Is(spareErr, errDamaged)) {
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
	} else if !e.precious() && m.Publisher.MatchesPrivateKey(s.identity) && holdsCopy(dir) {
		e, broken = entry{Copy: true}, append(broken, entryName)
	}

	v := s.newVideo(m, l)
	v.entry, v.saved = e, len(broken) == 0
	if !v.saved {
		for _, name := range broken {
			s.setAside(path(name))
		}
		if err := errors.Join(v.create(), v.saveEntry()); err != nil {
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

// lost reports whether err means that data is gone, and not merely out of reach.
func lost(err error) bool {
	return isAny(err, errDamaged, fs.ErrNotExist, io.EOF) || isAny(err, badMediaErrors...)
}

func numbered[N int | unit.Row](prefix string, n N) string { return fmt.Sprint(prefix, n) }
