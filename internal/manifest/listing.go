package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

// Limits on a listing.
const (
	MaxTitle       = 1024 // bytes
	MaxRelated     = 64
	MaxMirrors     = 16 // each with up to MaxHintAddrs addresses
	MaxListingSize = 64 * unit.KiB
)

// signingPrefix keeps a listing's signature from meaning anything elsewhere.
const signingPrefix = "tdht listing:"

// Listing is what the publisher may change about a video. Values come from Sign
// and DecodeListing, so their signature has been checked. The highest Seq wins.
type Listing struct {
	Seq     uint64
	Title   string
	Related []Link
	// Mirrors seed the video as its publisher does, who is not among them.
	Mirrors []peer.AddrInfo
	// Parts are videos that belong to this one: they are stored, pinned and removed with it.
	Parts []Part
	Details
	raw []byte
}

// Bytes returns the signed encoding.
func (l Listing) Bytes() []byte { return l.raw }

// Sign returns a listing for m with l's fields. key must be the publisher's.
func (m *Manifest) Sign(key crypto.PrivKey, l Listing) (Listing, error) {
	body := &pb.Listing{Version: version, Video: m.ID[:], Seq: l.Seq, Title: validText(l.Title)}
	for _, link := range l.Related {
		body.Related = append(body.Related, link.String())
	}
	body.Parts, body.Details = encodeParts(l.Parts), encodeDetails(l.Details, l.Parts)
	var err error
	if body.Mirrors, err = m.encodeMirrors(l.Mirrors); err != nil {
		return Listing{}, err
	}
	if body, err = m.sealListing(body, l); err != nil {
		return Listing{}, err
	}
	raw, err := proto.MarshalOptions{Deterministic: true}.Marshal(body)
	if err != nil {
		return Listing{}, err
	}
	signature, err := key.Sign(append([]byte(signingPrefix), raw...))
	if err != nil {
		return Listing{}, err
	}
	if raw, err = proto.Marshal(&pb.SignedListing{Listing: raw, Signature: signature}); err != nil {
		return Listing{}, err
	}
	if l, err = m.decodeListing(raw); err != nil {
		return Listing{}, fmt.Errorf("listing: %w", err)
	}
	return l, nil
}

// DecodeListing checks that raw is the publisher's listing of m, and keeps it. A sealed
// half that makes no sense is passed over: the peer that sent it may have no key to tell.
func (m *Manifest) DecodeListing(raw []byte) (Listing, error) {
	l, err := m.decodeListing(raw)
	if err != nil && m.box != nil {
		locked := *m
		locked.box = nil
		l, err = locked.decodeListing(raw)
	}
	if err != nil {
		return Listing{}, fmt.Errorf("listing: %w", err)
	}
	return l, nil
}

func (m *Manifest) decodeListing(raw []byte) (Listing, error) {
	if unit.Bytes(len(raw)) > MaxListingSize {
		return Listing{}, fmt.Errorf("%d bytes is over the limit of %d", len(raw), MaxListingSize)
	}
	var signed pb.SignedListing
	if err := proto.Unmarshal(raw, &signed); err != nil {
		return Listing{}, err
	}
	if ok, err := m.key.Verify(append([]byte(signingPrefix), signed.Listing...), signed.Signature); err != nil || !ok {
		return Listing{}, errors.New("not signed by the video's publisher")
	}
	body := new(pb.Listing)
	if err := proto.Unmarshal(signed.Listing, body); err != nil {
		return Listing{}, err
	}
	body, keys, err := m.openListing(body)
	switch {
	case err != nil:
		return Listing{}, err
	case body.Version > version && (!m.Private || body.Version > privateVersion):
		return Listing{}, ErrNewer
	case !bytes.Equal(body.Video, m.ID[:]):
		return Listing{}, errors.New("signed for another video")
	case len(body.Title) > MaxTitle:
		return Listing{}, fmt.Errorf("the title has %d bytes; shorten it to %d", len(body.Title), MaxTitle)
	case len(body.Related) > MaxRelated:
		return Listing{}, fmt.Errorf("%d related videos; give at most %d", len(body.Related), MaxRelated)
	}
	l := Listing{Seq: body.Seq, Title: body.Title, Mirrors: m.decodeMirrors(body.Mirrors), raw: raw}
	if l.Parts, l.Details, err = decodeDetails(body.Parts, body.Details); err != nil {
		return Listing{}, err
	}
	for i, part := range l.Parts {
		l.Parts[i].Key = keys[part.ID]
	}
	for _, text := range body.Related {
		link, err := ParseExactLink(text)
		if err != nil {
			return Listing{}, err
		}
		link.Key = keys[link.ID]
		l.Related = append(l.Related, link)
	}
	return l, nil
}

// validText makes a name from a legacy file system fit for protobuf, which needs UTF-8.
func validText(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }
