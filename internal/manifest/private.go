//go:build !js

package manifest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/crypto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
)

// NewPrivate is New for a video that is encrypted with key. root and the attachments'
// roots are those of the encrypted bytes, and plain is the hash of the file itself.
// The result is unlocked.
func NewPrivate(publisher crypto.PubKey, d Draft, root, plain Hash, key seal.Key) (*Manifest, error) {
	out, err := d.encode(publisher, root)
	if err != nil {
		return nil, err
	}
	hidden := &pb.Manifest{Video: out.Video, Attachments: out.Attachments}
	out.Version, out.Video, out.Attachments = privateVersion, &pb.File{Size: out.Video.Size, Root: root[:]}, nil
	hidden.Video.Root = plain[:]
	for _, f := range hidden.Attachments {
		out.Attachments = append(out.Attachments, &pb.File{Size: f.Size, Root: f.Root})
	}
	if out.Sealed, err = sealMessage(key, forManifest, hidden); err != nil {
		return nil, err
	}
	m, err := finish(out)
	if err != nil {
		return nil, err
	}
	return m.Unlock(key)
}

// Unlock returns a private video's manifest with its names, types and hash. That one
// also opens and seals its listings. It fails with ErrWrongKey.
func (m *Manifest) Unlock(key seal.Key) (*Manifest, error) {
	switch {
	case !m.Private:
		return nil, fmt.Errorf("%w: this video is public, and has none; leave out # and what follows", ErrWrongKey)
	case key.Known() && key.Equal(m.Key):
		return m, nil
	}
	var hidden pb.Manifest
	err := openMessage(key, forManifest, m.sealed, &hidden)
	if errors.Is(err, seal.ErrNotOpened) {
		return nil, fmt.Errorf("%w: it does not open this video; ask for the link again", ErrWrongKey)
	}
	out := *m
	if err == nil {
		err = out.reveal(&hidden)
	}
	if err != nil {
		return nil, fmt.Errorf("manifest: %w", err)
	}
	out.Key, out.box = key, key
	return &out, nil
}

// reveal takes no size or root from the sealed half: all holders must agree on those.
func (m *Manifest) reveal(hidden *pb.Manifest) error {
	video, err := decodeFile(hidden.Video, MaxBlocks*MaxBlockSize)
	if err != nil {
		return err
	}
	if len(hidden.Attachments) != len(m.Attachments) {
		return errors.New("the sealed attachments are not the listed ones")
	}
	m.Name, m.ContentType, m.Hash = video.Name, video.ContentType, video.Root
	m.Attachments = slices.Clone(m.Attachments)
	for i, listed := range m.Attachments {
		f, err := decodeFile(hidden.Attachments[i], MaxAttachmentSize)
		if err != nil {
			return err
		}
		f.Size, f.Root = listed.Size, listed.Root
		m.Attachments[i] = f
	}
	return nil
}

// Stream returns what turns the video's stored bytes into plain ones, and back. It
// is nil, and changes nothing, if the video is public or locked.
func (m *Manifest) Stream() *seal.Stream {
	if !m.Key.Known() {
		return nil
	}
	return m.Key.Stream(0)
}

// CryptAttachment returns attachment i decrypted if it was encrypted, and the other
// way round. With no key it returns data.
func CryptAttachment(key seal.Key, i int, data []byte) []byte {
	if key.Known() {
		data = slices.Clone(data)
		key.Stream(uint32(1+i)).XOR(data, 0)
	}
	return data
}
