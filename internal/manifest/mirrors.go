package manifest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/manifest/pb"
)

// maxMirrorAddr is room for a relayed address with a long host name, in bytes.
const maxMirrorAddr = 192

// IsMirror reports whether the listing names p as a mirror.
func (l Listing) IsMirror(p peer.ID) bool {
	return slices.ContainsFunc(l.Mirrors, func(m peer.AddrInfo) bool { return m.ID == p })
}

func (m *Manifest) encodeMirrors(mirrors []peer.AddrInfo) (out []*pb.Mirror, err error) {
	if len(mirrors) > MaxMirrors {
		return nil, fmt.Errorf("%d mirrors; give at most %d", len(mirrors), MaxMirrors)
	}
	for _, p := range mirrors {
		switch {
		case p.ID == m.Publisher:
			return nil, errors.New("the publisher cannot be its own mirror; give the address of another node")
		case len(p.Addrs) > MaxHintAddrs:
			return nil, fmt.Errorf("mirror %s has %d addresses; give at most %d", p.ID, len(p.Addrs), MaxHintAddrs)
		}
		mirror := &pb.Mirror{Peer: []byte(p.ID)}
		for _, a := range p.Addrs {
			if len(a.Bytes()) > maxMirrorAddr {
				return nil, fmt.Errorf("an address of mirror %s is over the limit of %d bytes; give a shorter one", p.ID, maxMirrorAddr)
			}
			mirror.Addrs = append(mirror.Addrs, a.Bytes())
		}
		out = append(out, mirror)
	}
	return out, nil
}

// decodeMirrors leaves out what it cannot use, and never fails: nodes that know no
// mirrors accept the listing, and every version must agree on which is the newest.
func (m *Manifest) decodeMirrors(in []*pb.Mirror) []peer.AddrInfo {
	var l Listing
	for _, mirror := range in[:min(len(in), MaxMirrors)] {
		id, err := peer.IDFromBytes(mirror.Peer)
		if err != nil || id == m.Publisher || l.IsMirror(id) {
			continue
		}
		p := peer.AddrInfo{ID: id}
		for _, raw := range mirror.Addrs[:min(len(mirror.Addrs), MaxHintAddrs)] {
			if a, err := ma.NewMultiaddrBytes(raw); err == nil && len(raw) <= maxMirrorAddr {
				p.Addrs = append(p.Addrs, a)
			}
		}
		l.Mirrors = append(l.Mirrors, p)
	}
	return l.Mirrors
}
