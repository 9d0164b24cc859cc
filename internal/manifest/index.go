package manifest

import (
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// Limits on a collection.
const (
	MaxMembers   = 10000
	MaxPath      = 1024 // bytes
	MaxIndexSize = 8 * unit.MiB
)

var errManyMembers = fmt.Errorf("over %d videos", MaxMembers)

// Index lists the videos of a collection, in playing order.
type Index struct{ Members []Member }

// Member is a video of a collection. A mirror needs only ID and Size.
type Member struct {
	ID   ID
	Size unit.Bytes

	// Path is within the folder, with "/" between names. It is other people's text.
	Path, Title string
	Duration    unit.MediaTime
	// Key is kept only by a private collection.
	Key seal.Key
}

// EncodeIndex returns the content of an index part of the collection m.
func (m *Manifest) EncodeIndex(x Index) ([]byte, error) {
	out := &pb.Index{Details: &pb.IndexDetails{}}
	for _, v := range x.Members {
		out.Members = append(out.Members, &pb.Member{Video: v.ID[:], Size: uint64(v.Size)})
		out.Details.Entries = append(out.Details.Entries, &pb.Entry{Path: validText(v.Path), Title: shortText(v.Title), DurationMs: milliseconds(v.Duration)})
	}
	if err := m.sealIndex(out, x.Members); err != nil {
		return nil, err
	}
	raw, err := proto.MarshalOptions{Deterministic: true}.Marshal(out)
	if err == nil {
		_, err = m.DecodeIndex(raw)
	}
	return raw, err
}

// DecodeIndex reads the content of an index part of the collection m.
func (m *Manifest) DecodeIndex(raw []byte) (Index, error) {
	x, err := m.decodeIndex(raw)
	if err != nil {
		return Index{}, fmt.Errorf("the collection's index: %w", err)
	}
	return x, nil
}

func (m *Manifest) decodeIndex(raw []byte) (x Index, err error) {
	if unit.Bytes(len(raw)) > MaxIndexSize {
		return x, fmt.Errorf("%d bytes is over the limit of %d", len(raw), MaxIndexSize)
	}
	// An empty message takes two bytes here and a hundred once decoded, so they are counted first.
	if countFields(raw, 1) > 3*MaxMembers {
		return x, errManyMembers
	}
	var in pb.Index
	if err := proto.Unmarshal(raw, &in); err != nil {
		return x, err
	}
	if len(in.Members) > MaxMembers {
		return x, fmt.Errorf("%d videos; the limit is %d", len(in.Members), MaxMembers)
	}
	entries, err := m.openIndex(&in)
	if err != nil {
		return x, err
	}
	for i, member := range in.Members {
		m := Member{Size: unit.Bytes(min(member.Size, uint64(MaxBlocks*MaxBlockSize)))}
		if m.ID, err = IDFromBytes(member.Video); err != nil {
			return Index{}, err
		}
		if i < len(entries) {
			m.Path, m.Title, m.Duration = entries[i].Path, shortText(entries[i].Title), mediaTime(entries[i].DurationMs)
			m.Key = seal.KeyFromBytes(entries[i].Key)
		}
		if len(m.Path) > MaxPath {
			return Index{}, fmt.Errorf("a path is over the limit of %d bytes", MaxPath)
		}
		x.Members = append(x.Members, m)
	}
	return x, nil
}

// countFields counts a message's fields, and those of its field 2 down to depth.
func countFields(raw []byte, depth int) (n int) {
	for ; len(raw) > 0; n++ {
		number, kind, size := protowire.ConsumeField(raw)
		if size < 0 {
			break
		}
		if number == 2 && kind == protowire.BytesType && depth > 0 {
			_, _, tag := protowire.ConsumeTag(raw)
			inner, _ := protowire.ConsumeBytes(raw[tag:])
			n += countFields(inner, depth-1)
		}
		raw = raw[size:]
	}
	return n
}
