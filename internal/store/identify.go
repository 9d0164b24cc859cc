package store

import (
	"context"
	"slices"
	"strings"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// identify hashes a file and returns its manifest: an earlier one if the bytes prove
// the same, or else a new one, which if private has a key of its own.
//
// The key must be chosen before the bytes are known, so the likeliest is tried first.
// If the file then proves to be another, what was encrypted never leaves the stage.
func (s *Store) identify(ctx context.Context, spec *PublishSpec, job hashJob) (m *manifest.Manifest, modTime int64, err error) {
	earlier := s.earlier(spec)
	if len(earlier) > 0 {
		job.key = earlier[0].Key
	} else if spec.Private {
		job.key = seal.NewKey()
	}
	got, err := s.hashFile(ctx, job)
	if err != nil {
		return nil, 0, err
	}
	same := slices.IndexFunc(earlier, func(m *manifest.Manifest) bool { return m.Hash == got.plain })
	if spec.Private && len(earlier) > 0 && same != 0 {
		if job.key, job.progress = seal.NewKey(), nil; same > 0 {
			job.key = earlier[same].Key
		}
		first := got
		if got, err = s.hashFile(ctx, job); err != nil {
			return nil, 0, err
		} else if got.plain != first.plain {
			return nil, 0, errChanged(job.source)
		}
	}
	if same >= 0 {
		return earlier[same], got.modTime, nil
	}
	m, err = s.describe(spec, got, job.key)
	return m, got.modTime, err
}

// earlier returns this node's videos that spec may be again, exact matches first.
func (s *Store) earlier(spec *PublishSpec) (found []*manifest.Manifest) {
	d, name := &spec.Draft, strings.ToValidUTF8(spec.Draft.Name, "\uFFFD")
	for _, v := range s.videos.all() {
		m := v.Manifest()
		if m.Layout.Size != d.Layout.Size || m.Layout.BlockSize != d.Layout.BlockSize || m.Name != name || m.Owner != d.Owner ||
			m.Private != spec.Private || m.Locked() || !m.Publisher.MatchesPrivateKey(s.identity) {
			continue
		}
		if again, err := s.describe(spec, hashed{root: m.Root, plain: m.Hash}, m.Key); err == nil && again.ID == m.ID {
			found = slices.Insert(found, 0, m)
		} else if spec.Keep != nil && spec.Keep(m) {
			found = append(found, m)
		}
	}
	return found
}

// describe returns the manifest of spec, for a file with those hashes under that key.
func (s *Store) describe(spec *PublishSpec, got hashed, key seal.Key) (*manifest.Manifest, error) {
	d := spec.Draft
	d.Attachments = slices.Clone(d.Attachments)
	for i, data := range spec.Attachments {
		d.Attachments[i].Size, d.Attachments[i].Root = unit.Bytes(len(data)), blake3.Sum256(manifest.CryptAttachment(key, i, data))
	}
	if key.Known() {
		return manifest.NewPrivate(s.identity.GetPublic(), d, got.root, got.plain, key)
	}
	return manifest.New(s.identity.GetPublic(), d, got.root)
}

// attachment returns the stored form of m's attachment i, if spec has that content.
func (spec *PublishSpec) attachment(m *manifest.Manifest, i int) ([]byte, bool) {
	for _, data := range spec.Attachments {
		if unit.Bytes(len(data)) == m.Attachments[i].Size {
			if data = manifest.CryptAttachment(m.Key, i, data); blake3.Sum256(data) == m.Attachments[i].Root {
				return data, true
			}
		}
	}
	return nil, false
}
