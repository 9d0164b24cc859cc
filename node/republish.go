package node

import (
	"context"
	"io/fs"
	"slices"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
)

// publishFile stores a file as spec says, unless trustTimes is set and stat shows that to be
// done. A file that was published with other subtitles or another poster keeps its id.
func (ed *editor) publishFile(ctx context.Context, spec store.PublishSpec, stat fs.FileInfo, trustTimes bool) (v *store.Video, unchanged bool, err error) {
	spec.Keep = func(m *manifest.Manifest) bool {
		earlier, ok := ed.store.Video(m.ID)
		return ok && earlier.State() == store.Origin && m.DurationAssumed == spec.Draft.DurationAssumed &&
			m.Layout.Duration.Duration().Microseconds() == spec.Draft.Layout.Duration.Duration().Microseconds()
	}
	if trustTimes {
		if v, ok := ed.store.Unchanged(spec, stat); ok {
			return v, true, nil
		}
	}
	v, err = ed.store.Publish(ctx, spec)
	return v, false, err
}

// changedSidecars returns, as parts, those of spec's attachments that m was published without.
func changedSidecars(m *manifest.Manifest, spec store.PublishSpec) (parts []newPart) {
	for i, f := range spec.Draft.Attachments {
		data := spec.Attachments[i]
		j := slices.IndexFunc(m.Attachments, func(old manifest.File) bool { return old.Name == f.Name })
		if j >= 0 && m.Attachments[j].Root == blake3.Sum256(manifest.CryptAttachment(m.Key, j, data)) {
			continue
		}
		part := manifest.Part{Role: manifest.Subtitle, Name: f.Name, ContentType: f.ContentType, Language: f.Language, Sidecar: true}
		if f.Poster {
			part.Role = manifest.Poster
		}
		parts = append(parts, newPart{Part: part, data: data})
	}
	return parts
}

// dropSidecars takes out of m's listing the subtitles and poster that are no longer beside its
// file: those that are neither among spec's attachments nor in parts. A copy keeps them, since
// its files were free to go.
func dropSidecars(l *manifest.Listing, m *manifest.Manifest, spec store.PublishSpec, parts []newPart) {
	attached := func(name string) bool {
		return slices.ContainsFunc(spec.Draft.Attachments, func(f manifest.File) bool { return f.Name == name })
	}
	l.Parts = slices.DeleteFunc(l.Parts, func(old manifest.Part) bool {
		current := slices.ContainsFunc(parts, func(p newPart) bool { return p.Name == old.Name })
		return old.Sidecar && !current && (!spec.Copy || attached(old.Name))
	})
	var withdrawn []string
	for _, f := range m.Attachments {
		if !attached(f.Name) && (!spec.Copy || slices.Contains(l.Withdrawn, f.Name)) {
			withdrawn = append(withdrawn, f.Name)
		}
	}
	l.Withdrawn = withdrawn
}
