package store

import (
	"encoding/json"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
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
	// Key is a private video's, on disk. In memory the record's manifest has it.
	Key []byte `json:"key,omitempty"`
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

func (e *entry) inPlace() bool   { return len(e.Source) > 0 }
func (e *entry) origin() bool    { return e.inPlace() || e.Copy }
func (e *entry) permanent() bool { return e.origin() || e.Pinned }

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
	return d.replace(path, checksummed(body), durable)
}

func readRecord[T entry | spare](path string) (record T, err error) {
	body, err := readSealed(path)
	if err == nil && json.Unmarshal(body, &record) != nil {
		return *new(T), errDamaged
	}
	return record, err
}

// record is what a catalogue says at one time. It is replaced, and never changed.
type record struct {
	entry
	m       *manifest.Manifest // m and listing are unlocked once the key is known
	listing manifest.Listing
	saved   bool // the folder exists, with manifest and listing
	dirty   bool // entry has changed in a way that can wait
}

// stored returns the entry as it is written.
func (r *record) stored() entry {
	e := r.entry
	e.Key = r.m.Key.Bytes()
	return e
}

func (r *record) countUse() {
	if !r.origin() {
		r.Heat, r.dirty = r.Heat.Use(sinceEpoch()), true
	}
}

func sinceEpoch() time.Duration { return time.Duration(time.Now().UnixNano()) }

// catalogue keeps a video's manifest, listing and entry, and their files. The
// methods that write need dir locked.
type catalogue struct {
	m        *manifest.Manifest
	dir      *videoDir
	updating sync.Mutex
	current  atomic.Pointer[record]
}

func newCatalogue(m *manifest.Manifest, l manifest.Listing, dir *videoDir) *catalogue {
	c := &catalogue{m: m, dir: dir}
	c.current.Store(&record{m: m, listing: l})
	return c
}

func (c *catalogue) now() *record { return c.current.Load() }

// update changes the record in memory, and returns the result.
func (c *catalogue) update(change func(*record)) *record {
	c.updating.Lock()
	defer c.updating.Unlock()
	next := *c.now()
	change(&next)
	c.current.Store(&next)
	return &next
}

// cost is the space of the folder, its catalogue files and the have file.
func (c *catalogue) cost() unit.Bytes {
	m, l := unit.Bytes(len(c.m.Bytes())), unit.Bytes(len(c.now().listing.Bytes()))
	bitmap := (unit.Bytes(c.m.Layout.Blocks())+7)/8 + unit.Bytes(c.m.Layout.Pages())/8 + 1
	return 2*fsBlock + roundUp(m) + roundUp(l) + roundUp(bitmap)
}

func (c *catalogue) write(name string, data []byte) error {
	return c.dir.disk.replace(c.dir.file(name).path, data, false)
}

// create makes the video's folder, if it has none.
func (c *catalogue) create() error {
	r := c.now()
	if r.saved {
		return nil
	}
	err := os.MkdirAll(c.dir.path, 0o700)
	if err == nil {
		err = c.write(listingName, r.listing.Bytes())
	}
	if err == nil {
		err = c.write(manifestName, c.m.Bytes())
	}
	c.update(func(r *record) { r.saved = err == nil })
	return err
}

// saveEntry writes the entry, after making the spare agree.
func (c *catalogue) saveEntry() error {
	r := c.update(func(r *record) { r.dirty = false })
	if path := c.dir.file(spareName).path; !r.permanent() {
		_ = os.Remove(path) // usually absent
	} else if err := writeRecord(c.dir.disk, path, spare{r.stored(), c.m.Bytes(), r.listing.Bytes()}, true); err != nil {
		return err
	}
	path := c.dir.file(entryName).path
	err := writeRecord(c.dir.disk, path, r.stored(), false)
	if err != nil && !r.permanent() && !r.Pushed && os.Remove(path) == nil {
		return nil // On a full disk: no entry says the same, but for the usage.
	}
	return err
}

// saveUsage writes the changes that could wait. Losing them only changes the order of eviction.
func (c *catalogue) saveUsage() error {
	if r := c.now(); !r.dirty || !r.saved || c.dir.removed.Load() {
		return nil
	}
	return writeRecord(c.dir.disk, c.dir.file(entryName).path, c.update(func(r *record) { r.dirty = false }).stored(), false)
}

// setListing keeps l if it is newer than the one held.
func (c *catalogue) setListing(l manifest.Listing) (newer bool, err error) {
	old := c.now()
	if l.Seq <= old.listing.Seq {
		return false, nil
	}
	l = reopened(old.m, l)
	c.update(func(r *record) { r.listing = l })
	if old.saved && old.permanent() {
		err = c.saveEntry()
	}
	if old.saved && err == nil {
		err = c.write(listingName, l.Bytes())
	}
	// A viewer can fetch the listing again; the publisher cannot.
	if err != nil && old.origin() {
		c.update(func(r *record) { r.listing = old.listing })
		return false, err
	}
	return true, nil
}
