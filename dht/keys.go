package dht

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/temporal"
)

// name is what keepers know a video by. It is a hash, so that keeping a video's
// records does not let a peer fetch it.
type name [sha256.Size]byte

func nameOf(video []byte) name { return sha256.Sum256(slices.Concat([]byte("tdht/name/1"), video)) }

// place is one key of one video.
type place struct {
	name name
	key  temporal.Key
}

// point is the top of a Kademlia identifier: enough to order peers by distance.
type point uint64

func pointOf(kadKey []byte) point {
	sum := sha256.Sum256(kadKey)
	return point(binary.BigEndian.Uint64(sum[:]))
}

func (p place) point() point { return pointOf(binary.BigEndian.AppendUint32(p.name[:], uint32(p.key))) }

const farthest = ^point(0)

type contact struct {
	id    peer.ID
	point point
}

func contactOf(p peer.ID) contact { return contact{p, pointOf([]byte(p))} }

// nearest returns the n contacts closest to target, the closest first.
func nearest(target point, n int, lists ...[]contact) []contact {
	best := make([]contact, 0, n+1)
	for _, list := range lists {
		for _, c := range list {
			if len(best) == n && c.point^target >= best[n-1].point^target {
				continue
			}
			i, known := slices.BinarySearchFunc(best, c, func(a, b contact) int { return cmp.Compare(a.point^target, b.point^target) })
			if !known {
				best = slices.Insert(best, i, c)
				best = best[:min(n, len(best))]
			}
		}
	}
	return best
}

// boundOf returns how near to target a peer must be to enter best, which holds n.
func boundOf(target point, n int, best []contact) point {
	if len(best) < n {
		return farthest
	}
	return best[n-1].point ^ target
}

func indexOf(list []contact, p peer.ID) int {
	return slices.IndexFunc(list, func(c contact) bool { return c.id == p })
}

func without(list []contact, p peer.ID) []contact {
	return slices.DeleteFunc(slices.Clone(list), func(c contact) bool { return c.id == p })
}
