package manifest

import (
	"errors"
	"fmt"
	"math/bits"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

// Decode checks and reads a manifest, and keeps raw. The caller compares its ID
// with the one it wanted.
func Decode(raw []byte) (*Manifest, error) {
	m, err := decode(raw)
	if err != nil {
		return nil, fmt.Errorf("manifest: %w", err)
	}
	return m, nil
}

func decode(raw []byte) (*Manifest, error) {
	if unit.Bytes(len(raw)) > MaxSize {
		return nil, fmt.Errorf("%d bytes is over the limit of %d", len(raw), MaxSize)
	}
	var in pb.Manifest
	if err := proto.Unmarshal(raw, &in); err != nil {
		return nil, err
	}
	switch {
	case in.Version > privateVersion:
		return nil, ErrNewer
	case in.Version == 0:
		return nil, errors.New("no version")
	case len(in.Attachments) > MaxAttachments:
		return nil, fmt.Errorf("%d attachments is over the limit of %d", len(in.Attachments), MaxAttachments)
	}
	m := &Manifest{ID: IDOf(raw), raw: raw}
	var err error
	if m.key, err = crypto.UnmarshalPublicKey(in.Publisher); err != nil {
		return nil, fmt.Errorf("publisher: %w", err)
	}
	if m.Publisher, err = peer.IDFromPublicKey(m.key); err != nil {
		return nil, fmt.Errorf("publisher: %w", err)
	}
	if m.Layout, err = decodeLayout(&in); err != nil {
		return nil, err
	}
	video, err := decodeFile(in.Video, MaxBlocks*MaxBlockSize)
	if err != nil {
		return nil, err
	}
	m.Name, m.ContentType, m.Root, m.DurationAssumed = video.Name, video.ContentType, video.Root, in.DurationAssumed
	if m.Private = in.Version == privateVersion; m.Private {
		m.Name, m.ContentType, m.sealed = LockedName, "application/octet-stream", in.Sealed
	} else {
		m.Hash = m.Root
	}
	m.Owner, _ = IDFromBytes(in.Owner) // none, unless it is a part
	for _, a := range in.Attachments {
		f, err := decodeFile(a, MaxAttachmentSize)
		if err != nil {
			return nil, err
		}
		m.Attachments = append(m.Attachments, f)
	}
	return m, nil
}

func decodeFile(f *pb.File, limit unit.Bytes) (File, error) {
	switch {
	case len(f.GetRoot()) != len(Hash{}):
		return File{}, errors.New("a file has no hash")
	case len(f.Name) > maxName || len(f.ContentType) > maxName || len(f.Language) > maxName:
		return File{}, fmt.Errorf("a name is over the limit of %d bytes", maxName)
	case f.Size == 0 || f.Size > uint64(limit):
		return File{}, fmt.Errorf("%q has %d bytes; the limits are 1 and %d", f.Name, f.Size, limit)
	}
	return File{f.Name, f.ContentType, unit.Bytes(f.Size), Hash(f.Root), f.Language, f.Poster}, nil
}

func decodeLayout(in *pb.Manifest) (unit.Layout, error) {
	size, blockSize := in.GetVideo().GetSize(), unit.Bytes(in.BlockSize)
	switch {
	case bits.OnesCount32(in.BlockSize) != 1 || blockSize < MinBlockSize || blockSize > MaxBlockSize:
		return unit.Layout{}, fmt.Errorf("bad block size %d", blockSize)
	case size > uint64(MaxBlocks*blockSize):
		return unit.Layout{}, fmt.Errorf("%d bytes is over the limit of %d", size, MaxBlocks*blockSize)
	case in.DurationUs == 0 || in.DurationUs > uint64(MaxDuration.Duration().Microseconds()):
		return unit.Layout{}, fmt.Errorf("the duration must be above zero and at most %v", MaxDuration)
	case len(in.IndexMs) != len(in.IndexBytes) || len(in.IndexMs) > maxMarks:
		return unit.Layout{}, errors.New("bad time index")
	case len(in.Head)%2 != 0 || len(in.Head) > 2*maxHead:
		return unit.Layout{}, errors.New("bad head ranges")
	}
	l := unit.Layout{
		Size: unit.Bytes(size), BlockSize: blockSize,
		Duration: unit.MediaTime(time.Duration(in.DurationUs) * time.Microsecond),
	}
	var last unit.Mark
	for i, ms := range in.IndexMs {
		step := in.IndexBytes[i]
		if step == 0 || step > size || ms == 0 && i > 0 || ms > in.DurationUs/1000 {
			return l, errors.New("the time index does not rise")
		}
		last.Time += unit.MediaTime(time.Duration(ms) * time.Millisecond)
		last.Offset += unit.Bytes(step)
		if last.Time >= l.Duration || last.Offset >= l.Size {
			return l, errors.New("the time index passes the end")
		}
		l.Index = append(l.Index, last)
	}
	for i := 0; i < len(in.Head); i += 2 {
		if in.Head[i] >= in.Head[i+1] || in.Head[i+1] > size {
			return l, errors.New("a head range is outside the file")
		}
		l.Head = append(l.Head, unit.Range{Start: unit.Bytes(in.Head[i]), End: unit.Bytes(in.Head[i+1])})
	}
	return l, nil
}
