package store

import (
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
)

// privateSuffix ends the name of a private video's folder. Versions that know no
// private videos pass such a folder over, where they would take it for damaged.
const privateSuffix = ".private"

func folderName(id manifest.ID, private bool) string {
	if private {
		return id.String() + privateSuffix
	}
	return id.String()
}

func folderID(name string) (manifest.ID, error) {
	return manifest.ParseID(strings.TrimSuffix(name, privateSuffix))
}

// Unlock gives a private video its key, which is kept for as long as the video is.
// It fails with manifest.ErrWrongKey.
func (v *Video) Unlock(key seal.Key) error {
	m, err := v.Manifest().Unlock(key)
	if err != nil || !v.Manifest().Locked() {
		return err
	}
	err = v.dir.locked(func() error {
		r := v.catalogue.update(func(r *record) { r.m, r.listing = m, reopened(m, r.listing) })
		if !r.saved || v.catalogue.saveEntry() != nil { // On a full disk it is saved later, with the usage.
			v.catalogue.update(func(r *record) { r.dirty = true })
		}
		return nil
	})
	if err == nil {
		v.changed()
	}
	return err
}

// reopened returns l as m reads it: it may have been decoded before the key was known.
func reopened(m *manifest.Manifest, l manifest.Listing) manifest.Listing {
	if m.Key.Known() {
		if opened, err := m.DecodeListing(l.Bytes()); err == nil {
			return opened
		}
	}
	return l
}
