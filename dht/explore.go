package dht

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// The routing table is refreshed soon after joining, and then ever more rarely.
	firstRefresh = 2 * time.Second
	lastRefresh  = 10 * time.Minute
	// maxBuckets is as deep as go-libp2p-kbucket can make a key for.
	maxBuckets = 15

	// linkers is how many of a key's keepers hold its links. A lookup asks more than that.
	linkers         = 2
	linkLife        = 10 * time.Minute
	maxLinks        = 4096
	maxPendingLinks = 64
	// linkDelay keeps the walks for a key's links apart from the start that used it.
	linkDelay = 2 * time.Second
)

// ErrNotFound is returned by FindPeer when no peer knows a working address.
var ErrNotFound = errors.New("peer not found in the DHT")

// link names the keepers of the keys on either side of one that we keep.
type link struct {
	previous, next []contact
	at             time.Duration
}

// linkOf returns the content links of a key, or nil if we are not among its
// closest keepers, and has them found if they are missing or old. It needs the lock.
func (d *DHT) linkOf(at place, known []contact) *link {
	if at.key == temporal.StaticKey || d.keeper.videos[at.name] == nil {
		return nil
	}
	target := at.point()
	if contactOf(d.host.ID()).point^target > boundOf(target, linkers, nearest(target, linkers, known)) {
		return nil
	}
	l := d.keeper.links[at]
	if l == nil && len(d.keeper.links) < maxLinks || l != nil && d.now()-l.at > linkLife {
		select {
		case d.relink <- at:
			if l == nil {
				l = &link{}
				d.keeper.links[at] = l
			}
			l.at = d.now()
		default:
		}
	}
	return l
}

// explore does the walks that nobody is waiting for, one at a time.
func (d *DHT) explore() {
	period := firstRefresh
	timer := time.NewTimer(lastRefresh)
	defer timer.Stop()
	for {
		select {
		case <-d.ctx.Done():
			return
		case <-d.roster.explore:
			period = firstRefresh
			timer.Reset(period)
		case <-timer.C:
			if d.awaitQuiet() {
				d.refresh()
			}
			period = min(16*period, lastRefresh)
			timer.Reset(period)
		case at := <-d.relink:
			if (len(d.relink) > 0 || d.sleep(linkDelay)) && d.awaitQuiet() {
				d.findLinks(at)
			}
		}
	}
}

func (d *DHT) findLinks(at place) {
	keepers := func(key temporal.Key) []contact {
		if key < 0 {
			return nil
		}
		q := &pb.Query{Name: at.name[:], Key: int32(key)} // with a limit of 0, for peers alone
		found := d.run(d.ctx, walk{target: place{at.name, key}.point(), width: always(linkers),
			ask: func(ctx context.Context, p peer.ID, bound point) ([]contact, error) {
				resp, err := d.call(ctx, p, &pb.Request{Query: q, Bounds: []uint64{uint64(bound)}})
				return d.learnPeers(p, resp.GetCloser()), err
			}})
		return found[:min(len(found), alpha)]
	}
	previous, next := keepers(at.key-1), keepers(at.key+1)
	d.mu.Lock()
	defer d.mu.Unlock()
	if l := d.keeper.links[at]; l != nil {
		l.previous, l.next = previous, next
	}
}

// refresh meets our neighbours, fills thin buckets and drops the dead.
func (d *DHT) refresh() {
	table := d.kad.RoutingTable()
	d.findNode(d.ctx, d.host.ID(), replicas+1, nil)
	// Buckets past the neighbours are complete already.
	beyond := table.Size()
	for depth := uint(0); depth < maxBuckets && beyond > replicas+1; depth++ {
		n := table.NPeersForCpl(depth)
		if key, err := table.GenRandPeerID(depth); err == nil && n < alpha {
			d.findNode(d.ctx, key, alpha, nil)
		}
		beyond -= n
	}
	d.mu.Lock()
	for _, c := range d.trusted(slices.Collect(maps.Values(d.roster.connected))) {
		_, _ = table.TryAddPeer(c.id, true, false) // its bucket may have room by now
	}
	d.mu.Unlock()
	for _, p := range table.ListPeers() {
		if !d.connected(p) {
			ctx, cancel := context.WithTimeout(d.ctx, requestTimeout)
			if err := d.host.Connect(ctx, peer.AddrInfo{ID: p}); err != nil {
				d.failed(d.ctx, p, err)
			}
			cancel()
		}
	}
}

// findNode walks towards key with Kademlia's FIND_NODE, and calls named, if it is
// not nil, whenever a peer gives addresses for key itself.
func (d *DHT) findNode(ctx context.Context, key peer.ID, width int, named func()) []contact {
	return d.run(ctx, walk{target: pointOf([]byte(key)), width: always(width),
		ask: func(ctx context.Context, p peer.ID, _ point) (closer []contact, err error) {
			ctx, cancel := context.WithTimeout(ctx, requestTimeout)
			defer cancel()
			peers, err := d.finder.GetClosestPeers(ctx, p, key)
			for _, info := range peers[:min(len(peers), bucketSize+1)] {
				if info.ID.Validate() != nil || !d.learn(p, peer.AddrInfo{ID: info.ID, Addrs: slices.Clip(info.Addrs[:min(len(info.Addrs), maxAddrs)])}) {
					continue
				}
				if info.ID != key {
					closer = append(closer, contactOf(info.ID))
				} else if named != nil {
					named()
				}
			}
			return closer, err
		}})
}

// FindPeer connects the host to p, at an address that other peers know for it.
func (d *DHT) FindPeer(ctx context.Context, p peer.ID) error {
	if d.connected(p) {
		return nil
	}
	walking, cancel := d.bind(ctx)
	defer cancel()
	var found atomic.Bool
	d.findNode(walking, p, maxCloser, func() {
		dial, stop := context.WithTimeout(walking, requestTimeout)
		defer stop()
		if d.host.Connect(dial, peer.AddrInfo{ID: p}) == nil {
			found.Store(true)
			cancel()
		}
	})
	if found.Load() {
		return nil
	}
	return cmp.Or(ctx.Err(), ErrNotFound)
}

// bind returns a context that also ends when the DHT closes.
func (d *DHT) bind(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(d.ctx, cancel)
	return ctx, func() { stop(); cancel() }
}
