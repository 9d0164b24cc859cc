package store

import (
	"io/fs"
	"slices"
)

// Unchanged returns the video that Publish would, without reading the file, if that was
// published from spec.Path when it had the size and time in stat, and nothing is known against it.
func (s *Store) Unchanged(spec PublishSpec, stat fs.FileInfo) (*Video, bool) {
	same := func(p knownPath) bool { return string(p.Path) == spec.Path && p.ModTime == stat.ModTime().UnixNano() }
	for _, m := range s.earlier(&spec) {
		v, ok := s.Video(m.ID)
		if ok && slices.ContainsFunc(v.catalogue.now().paths(), same) && (v.Copied() || !spec.Copy) && v.Complete() && v.Problem() == "" {
			return v, true
		}
	}
	return nil, false
}

// Copied reports whether the video is published from a copy in the data folder.
func (v *Video) Copied() bool { return v.catalogue.now().Copy }
