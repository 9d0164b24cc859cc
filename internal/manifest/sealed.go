package manifest

import (
	"errors"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
)

// What a message is sealed for. One cannot be passed off as another.
const (
	forManifest = "manifest"
	forListing  = "listing"
	forIndex    = "index"
)

// LockedName stands for the name of a private video whose key is not known.
const LockedName = "private video"

var errPrivateRelated = errors.New("a public video cannot list a private one: anyone could read that")

// box is a seal.Key. The page's wasm never has one, and so does without the ciphers.
type box interface {
	Seal(purpose string, message []byte) []byte
	Open(purpose string, sealed []byte) ([]byte, error)
}

// Locked reports whether the video is private and m lacks its key. Such a manifest
// and its listings say only what storing and supplying need.
func (m *Manifest) Locked() bool { return m.Private && m.box == nil }

func sealMessage(b box, purpose string, message proto.Message) ([]byte, error) {
	raw, err := proto.MarshalOptions{Deterministic: true}.Marshal(message)
	return b.Seal(purpose, raw), err
}

func openMessage(b box, purpose string, sealed []byte, into proto.Message) error {
	raw, err := b.Open(purpose, sealed)
	if err != nil {
		return err
	}
	return proto.Unmarshal(raw, into)
}

// clearHalf returns what a node without the key may know of a listing. Every
// other field is sealed, and so is any that is added later.
func clearHalf(l *pb.Listing) *pb.Listing {
	return &pb.Listing{Version: l.Version, Video: l.Video, Seq: l.Seq, Mirrors: l.Mirrors, Parts: l.Parts}
}

// sealListing returns the body to sign for l. Only a private video's has keys.
func (m *Manifest) sealListing(body *pb.Listing, l Listing) (out *pb.Listing, err error) {
	switch {
	case m.Locked():
		return nil, ErrNoKey
	case !m.Private:
		if slices.ContainsFunc(l.Related, func(related Link) bool { return related.Private }) {
			return nil, errPrivateRelated
		}
		return body, nil
	}
	add := func(id ID, key seal.Key) {
		if key.Known() {
			body.Keys = append(body.Keys, slices.Concat(id[:], key.Bytes()))
		}
	}
	for _, part := range l.Parts {
		add(part.ID, part.Key)
	}
	for _, related := range l.Related {
		add(related.ID, related.Key)
	}
	body.Version = privateVersion
	out = clearHalf(body)
	body.Version, body.Video, body.Seq, body.Mirrors, body.Parts = 0, nil, 0, nil, nil
	out.Sealed, err = sealMessage(m.box, forListing, body)
	return out, err
}

// openListing returns all that m can read of a listing's body, and the keys in it.
func (m *Manifest) openListing(body *pb.Listing) (out *pb.Listing, keys map[ID]seal.Key, err error) {
	if !m.Private {
		return body, nil, nil
	}
	if m.Locked() {
		return clearHalf(body), nil, nil
	}
	out = new(pb.Listing)
	if err := openMessage(m.box, forListing, body.Sealed, out); err != nil {
		return nil, nil, err
	}
	out.Version, out.Video, out.Seq, out.Mirrors, out.Parts = body.Version, body.Video, body.Seq, body.Mirrors, body.Parts
	keys = map[ID]seal.Key{}
	for _, pair := range out.Keys {
		if len(pair) == len(ID{})+seal.KeySize {
			keys[ID(pair[:len(ID{})])] = seal.KeyFromBytes(pair[len(ID{}):])
		}
	}
	return out, keys, nil
}

// sealIndex moves the details of a private collection's index into its sealed half.
func (m *Manifest) sealIndex(x *pb.Index, members []Member) (err error) {
	switch {
	case m.Locked():
		return ErrNoKey
	case slices.ContainsFunc(members, func(v Member) bool { return v.Key.Known() != m.Private }):
		return errors.New("a collection and its videos must all be private, or all public")
	case !m.Private:
		return nil
	}
	for i, member := range members {
		x.Details.Entries[i].Key = member.Key.Bytes()
	}
	x.Sealed, err = sealMessage(m.box, forIndex, x.Details)
	x.Details = nil
	return err
}

// openIndex returns the entries of an index that m can read.
func (m *Manifest) openIndex(x *pb.Index) ([]*pb.Entry, error) {
	switch {
	case !m.Private:
		return x.GetDetails().GetEntries(), nil
	case m.Locked():
		return nil, nil
	}
	raw, err := m.box.Open(forIndex, x.Sealed)
	if err != nil {
		return nil, err
	}
	if countFields(raw, 0) > MaxMembers {
		return nil, errManyMembers
	}
	var details pb.IndexDetails
	err = proto.Unmarshal(raw, &details)
	return details.Entries, err
}

// PartKey returns the key of one of the listing's parts, if it has one.
func (l Listing) PartKey(id ID) seal.Key {
	if i := slices.IndexFunc(l.Parts, func(p Part) bool { return p.ID == id }); i >= 0 {
		return l.Parts[i].Key
	}
	return seal.Key{}
}
