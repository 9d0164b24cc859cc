package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// PublishSpec says what to publish.
type PublishSpec struct {
	Path string
	// Copy publishes from a copy in the data folder, so that Path may change or go.
	Copy bool
	// Private encrypts the video and its attachments, under a key for this content alone.
	Private bool
	Draft   manifest.Draft
	// Attachments has the content of each of Draft.Attachments, whose sizes and
	// hashes are filled in.
	Attachments [][]byte
	// Title, if empty, stays as it was, or is at first the name without its extension.
	Title string
	// Progress, if set, is called with rising counts, one call at a time.
	Progress func(done unit.Bytes)
	// Accept, if set, can refuse the video once it is hashed and its id is known.
	Accept func(manifest.ID) error
	// Keep, if set, is asked about this node's videos that have the draft's name, size
	// and block size, but differ from it otherwise. One that it accepts stays as it is,
	// with its own attachments, if it proves to have the same bytes.
	Keep func(earlier *manifest.Manifest) bool
}

// Publish hashes a file and makes this node its origin. The same file again gives
// the same video, which keeps its copy and its other paths. If it fails or the
// process dies, nothing has changed.
func (s *Store) Publish(ctx context.Context, spec PublishSpec) (*Video, error) {
	if s.ctx.Err() != nil {
		return nil, ErrClosed
	}
	if len(spec.Attachments) != len(spec.Draft.Attachments) {
		return nil, errors.New("the attachments do not match the draft")
	}
	// A draft or title past a limit is refused before the long work.
	var trial seal.Key
	if spec.Private {
		trial = seal.NewKey()
	}
	if m, err := s.describe(&spec, hashed{}, trial); err != nil {
		return nil, err
	} else if _, err := s.firstListing(m, spec.Title); err != nil {
		return nil, err
	}
	path, err := filepath.Abs(spec.Path)
	if err != nil {
		return nil, err
	}
	if err := s.saveFolder(); err != nil {
		return nil, err
	}
	stage, err := os.MkdirTemp(filepath.Join(s.dir, tmpDir), "publish")
	if err != nil {
		return nil, unwritable(err)
	}
	defer os.RemoveAll(stage)

	job := hashJob{source: path, layout: &spec.Draft.Layout, tree: filepath.Join(stage, treeName), progress: spec.Progress}
	// A private video's copy is encrypted, so the file itself cannot be that.
	if data := filepath.Join(stage, dataName); spec.Copy && (spec.Private || !s.adopt(path, data)) {
		job.copy = data
	}
	m, modTime, err := s.identify(ctx, &spec, job)
	if err == nil && spec.Accept != nil {
		err = spec.Accept(m.ID)
	}
	if err != nil {
		return nil, err
	}
	v, _, err := s.admit(m, manifest.Listing{}, func(v *Video, known bool) error {
		return v.dir.locked(func() error { return s.install(v, known, stage, knownPath{[]byte(path), modTime}, &spec) })
	})
	if err != nil {
		return nil, err
	}
	v.changed()
	return v, nil
}

func unwritable(err error) error {
	return fmt.Errorf("cannot write to the data folder: %w; free some space there, or choose another with Config.Dir", err)
}

// firstListing numbers a listing by the clock, so that it outranks those of a
// video that was removed and is now published again.
func (s *Store) firstListing(m *manifest.Manifest, title string) (manifest.Listing, error) {
	if title == "" {
		title = strings.TrimSuffix(m.Name, filepath.Ext(m.Name))
	}
	return m.Sign(s.identity, manifest.Listing{Seq: uint64(time.Now().Unix()), Title: cmp.Or(title, m.Name)})
}

// install completes the staged folder and moves it into place. naming and dir are locked.
func (s *Store) install(v *Video, known bool, stage string, from knownPath, spec *PublishSpec) (err error) {
	m, old, l := v.Manifest(), v.catalogue.now(), v.Listing()
	if !known {
		l, err = s.firstListing(m, spec.Title)
	} else if spec.Title != "" && spec.Title != l.Title {
		l.Seq, l.Title = l.Seq+1, spec.Title
		l, err = m.Sign(s.identity, l)
	}
	if err != nil {
		return err
	}

	pinnedWhole := old.Pinned && v.Complete() && len(v.pieces.inMemory()) == 0
	paths := slices.DeleteFunc(slices.Clone(old.paths()), func(p knownPath) bool { return bytes.Equal(p.Path, from.Path) })
	// An upload passes through the data folder, and is gone at once.
	if !spec.Copy || !strings.HasPrefix(string(from.Path), s.dir+string(filepath.Separator)) {
		paths = slices.Insert(paths, 0, from)
	}
	e := published(spec.Copy || (old.Copy || pinnedWhole) && exists(v.dir.data.path), paths)
	e.Key = m.Key.Bytes()

	// In the order in which they replace those of a known video: the entry, which
	// says where the blocks are, comes after them.
	names := []string{treeName}
	if spec.Copy {
		names = append(names, dataName)
	}
	staged := func(name string) string {
		names = append(names, name)
		return filepath.Join(stage, name)
	}
	var kept []string
	for i := range m.Attachments {
		if data, ok := spec.attachment(m, i); ok {
			err = cmp.Or(err, s.disk.replace(staged(numbered(attachmentName, i)), data, true))
		} else {
			kept = append(kept, numbered(attachmentName, i))
		}
	}
	if e.Copy {
		kept = append(kept, dataName)
	}
	err = cmp.Or(err,
		s.disk.replace(staged(manifestName), m.Bytes(), false),
		s.disk.replace(staged(listingName), l.Bytes(), false),
		writeRecord(&s.disk, staged(spareName), spare{e, m.Bytes(), l.Bytes()}, true),
		writeRecord(&s.disk, staged(entryName), e, false))
	if err == nil {
		v.dir.closeFiles()
		err = s.moveIn(stage, v.dir.path, names, kept)
		v.dir.closeFiles()
	}
	if err != nil {
		return unwritable(err)
	}
	v.account.edit(func() {
		v.catalogue.update(func(r *record) { *r = record{entry: e, m: m, listing: l, saved: true} })
		v.origin.Store(newOrigin(v))
		v.pieces.reset(true)
		v.rows.reset()
	})
	return nil
}

// moveIn makes dir hold the named files of stage, and no others but those that are kept.
func (s *Store) moveIn(stage, dir string, names, kept []string) error {
	old, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		defer syncDir(filepath.Dir(dir))
		return s.disk.rename(stage, dir)
	}
	for _, name := range names {
		if err := s.disk.rename(filepath.Join(stage, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	syncDir(dir)
	for _, f := range old {
		if !slices.Contains(names, f.Name()) && !slices.Contains(kept, f.Name()) {
			_ = os.Remove(filepath.Join(dir, f.Name())) // only wastes space
		}
	}
	return nil
}
