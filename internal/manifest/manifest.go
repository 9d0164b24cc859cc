// Package manifest says what a video is: its immutable manifest, the id that
// commits to it, the publisher's signed listing, and the link that people share.
package manifest

import (
	"errors"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// A public video's manifest, listing and link have version, and a private one's have
// privateVersion, so that nodes that cannot read the second refuse only those.
const (
	version        = 1
	privateVersion = 2
)

// Limits on a manifest.
const (
	MaxSize           = 64 * unit.KiB
	MaxAttachments    = 65
	MaxAttachmentSize = 8 * unit.MiB
	MinBlockSize      = 4 * unit.KiB
	MaxBlockSize      = 64 * unit.KiB
	// MaxBlocks allows 1 TiB in the largest blocks, and keeps a block set within 2 MiB.
	MaxBlocks   = 1 << 24
	MaxDuration = unit.MediaTime(1000 * time.Hour)
	maxMarks    = 4096
	maxHead     = 16
	maxName     = 1024
)

// AssumedBitrate gives a duration to files that state none: 8 Mbit/s.
const AssumedBitrate unit.Rate = 1e6

// ErrNewer means that something was written by a later version of the format.
var ErrNewer = errors.New("made by a newer tdht: upgrade to open it")

// File describes the video, or a subtitle or poster that goes with it.
type File struct {
	Name, ContentType string
	Size              unit.Bytes
	Root              Hash
	Language          string
	Poster            bool
}

// Draft is a manifest before the video has been hashed.
type Draft struct {
	Name, ContentType string
	Layout            unit.Layout
	// DurationAssumed says that Layout.Duration comes from AssumedBitrate.
	DurationAssumed bool
	Attachments     []File
	// Owner is set in a part: it is the video whose listing names this one.
	Owner ID
}

// Manifest is a verified description of a video. It must not be changed.
type Manifest struct {
	Draft
	ID ID
	// Root is the hash of the bytes that peers trade, and Hash that of the file. They differ
	// only in a private video, whose Hash is zero while it is locked.
	Root, Hash Hash
	Publisher  peer.ID
	// Private says that the video is encrypted. Key is known once it is unlocked.
	Private bool
	Key     seal.Key

	key         crypto.PubKey
	box         box
	raw, sealed []byte
}

// NewLayout returns the layout of a file whose stripes last about a second.
func NewLayout(size unit.Bytes, duration unit.MediaTime) unit.Layout {
	l := unit.Layout{Size: size, Duration: max(duration, unit.MediaTime(time.Millisecond)), BlockSize: MinBlockSize}
	ideal := l.Bitrate().In(time.Second) / unit.StripeBlocks
	for l.BlockSize < MaxBlockSize && (l.BlockSize*3/2 < ideal || size/l.BlockSize >= MaxBlocks) {
		l.BlockSize *= 2
	}
	return l
}

// New completes a draft. Marks that do not rise within the video are left out.
func New(publisher crypto.PubKey, d Draft, root Hash) (*Manifest, error) {
	out, err := d.encode(publisher, root)
	if err != nil {
		return nil, err
	}
	return finish(out)
}

func (d Draft) encode(publisher crypto.PubKey, root Hash) (*pb.Manifest, error) {
	key, err := crypto.MarshalPublicKey(publisher)
	if err != nil {
		return nil, err
	}
	duration := d.Layout.Duration.Duration().Truncate(time.Microsecond)
	m := &pb.Manifest{
		Version:         version,
		Publisher:       key,
		Video:           File{Name: d.Name, ContentType: d.ContentType, Size: d.Layout.Size, Root: root}.encode(),
		BlockSize:       uint32(d.Layout.BlockSize),
		DurationUs:      uint64(duration.Microseconds()),
		DurationAssumed: d.DurationAssumed,
		Owner:           optionalID(d.Owner),
	}
	for _, f := range d.Attachments {
		m.Attachments = append(m.Attachments, f.encode())
	}
	var lastMs int64
	var lastOffset unit.Bytes
	for _, mark := range d.Layout.Index {
		ms := mark.Time.Duration().Milliseconds()
		rises := mark.Offset > lastOffset && (ms > lastMs || ms == 0 && len(m.IndexMs) == 0)
		if rises && mark.Time.Duration() < duration && mark.Offset < d.Layout.Size {
			m.IndexMs = append(m.IndexMs, uint64(ms-lastMs))
			m.IndexBytes = append(m.IndexBytes, uint64(mark.Offset-lastOffset))
			lastMs, lastOffset = ms, mark.Offset
		}
	}
	for _, r := range d.Layout.Head {
		if end := min(r.End, d.Layout.Size); 0 <= r.Start && r.Start < end {
			m.Head = append(m.Head, uint64(r.Start), uint64(end))
		}
	}
	return m, nil
}

func finish(m *pb.Manifest) (*Manifest, error) {
	raw, err := proto.MarshalOptions{Deterministic: true}.Marshal(m)
	if err != nil {
		return nil, fmt.Errorf("manifest: %w", err)
	}
	return Decode(raw)
}

// Bytes returns the encoding that the id commits to.
func (m *Manifest) Bytes() []byte { return m.raw }

func (f File) encode() *pb.File {
	return &pb.File{
		Name: validText(f.Name), ContentType: f.ContentType, Size: uint64(f.Size),
		Root: f.Root[:], Language: f.Language, Poster: f.Poster,
	}
}
