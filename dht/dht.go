// Package dht finds the peers that hold a position in a video. It runs on any
// libp2p host: Kademlia (go-libp2p-kad-dht, under the prefix /tdht) keeps the
// routing table, and a protocol of its own keeps the signed records of package
// temporal at the peers closest to each key.
//
// A DHT has no bootstrap list. It joins through whichever peers the host
// connects to, and places its records whenever there is someone to take them.
package dht

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	kaddht "github.com/libp2p/go-libp2p-kad-dht"
	kadpb "github.com/libp2p/go-libp2p-kad-dht/pb"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/temporal"
)

var log = logging.Logger("tdht/dht")

const (
	// replicas is how many keepers get a record. Its author answers for it too.
	replicas = 5
	// bucketSize is half of Kademlia's usual 20: every entry costs a connection.
	bucketSize = 10
	// Upkeep asks a busy host again after busyCheck, and goes ahead after maxBusy.
	busyCheck = 3 * time.Second
	maxBusy   = 2 * time.Minute
)

// ErrClosed is returned by a DHT that has been closed.
var ErrClosed = errors.New("the DHT is closed")

// Config adjusts a DHT. The zero value suits most hosts.
type Config struct {
	// Client makes the DHT keep no records for others. Otherwise it serves on every
	// address, private and loopback too, except while the host reports that it is
	// unreachable. A client can still announce and look up.
	Client bool
	// Addrs returns the addresses to put in records, best first. Default: the host's.
	Addrs func() []ma.Multiaddr
	// Learn is given every address that the DHT hears, and who told it. It puts
	// those that may be dialled in the host's peerstore. Default: all of them.
	Learn func(from peer.ID, info peer.AddrInfo)
	// Busy, if set, reports that the host has no time to spare. Placing records and all other
	// upkeep then wait, for two minutes at most. Lookups and answers go on. It must not block.
	Busy func() bool
}

// Stats counts what a DHT has done since it started.
type Stats struct {
	// Serving reports whether it now keeps records for others.
	Serving bool
	// Announced and Kept are how many records it has of its own, and of others.
	Announced, Kept int
	// Lookups counts calls of Lookup, and Queries the messages that they sent.
	Lookups, Queries int64
	// Updates counts copies of its own records sent to keepers.
	Updates int64
	// HandedOver counts copies of others' records sent to new keepers.
	HandedOver int64
	// Dropped counts what it refused from others.
	Dropped Dropped
}

// Dropped counts refused records and messages by cause.
type Dropped struct {
	// Forged has a bad signature, and Malformed anything else wrong in itself.
	Forged, Malformed int64
	// Replayed is older than what was already seen, and Expired is past its TTL.
	Replayed, Expired int64
	// Oversized is too long, and OverLimit is beyond a quota or a rate.
	Oversized, OverLimit int64
}

// DHT is one peer of the record network. It is safe for concurrent use.
type DHT struct {
	host   host.Host
	cfg    Config
	key    crypto.PrivKey
	scheme temporal.Scheme
	kad    *kaddht.IpfsDHT
	finder *kadpb.ProtocolMessenger
	start  time.Time

	ctx    context.Context
	cancel context.CancelFunc
	wg     sync.WaitGroup
	wake   nudge.Chan
	relink chan place

	mu     sync.Mutex
	closed bool
	stats  Stats
	quiet  time.Duration // no background work before this
	roster roster
	keeper keeper
	author author
	outbox outbox
}

// New starts a DHT on h without waiting for the network. Close it before h.
func New(h host.Host, cfg Config) (*DHT, error) {
	if cfg.Addrs == nil {
		cfg.Addrs = h.Addrs
	}
	if cfg.Learn == nil {
		cfg.Learn = func(_ peer.ID, p peer.AddrInfo) {
			h.Peerstore().AddAddrs(p.ID, p.Addrs, peerstore.RecentlyConnectedAddrTTL)
		}
	}
	d := &DHT{
		host: h, cfg: cfg, key: h.Peerstore().PrivKey(h.ID()), scheme: temporal.DefaultScheme(), start: time.Now(),
		wake: nudge.New(), relink: make(chan place, maxPendingLinks),
		roster: newRoster(), keeper: newKeeper(), author: newAuthor(), outbox: newOutbox(),
	}
	if d.key == nil {
		return nil, errors.New("the host's peerstore lacks its private key, which signs records")
	}
	events, err := h.EventBus().Subscribe([]any{
		new(event.EvtPeerIdentificationCompleted), new(event.EvtPeerProtocolsUpdated),
		new(event.EvtPeerConnectednessChanged), new(event.EvtLocalReachabilityChanged),
		new(event.EvtLocalAddressesUpdated),
	}, eventbus.BufSize(256))
	if err != nil {
		return nil, fmt.Errorf("watch the host: %w", err)
	}
	if err := d.startKademlia(); err != nil {
		return nil, errors.Join(fmt.Errorf("start Kademlia: %w", err), events.Close())
	}
	d.ctx, d.cancel = context.WithCancel(context.Background())
	d.readAddrs()
	d.serve(true)
	d.catchUp()
	d.wg.Go(func() { d.watch(events) })
	d.wg.Go(d.maintain)
	d.wg.Go(d.explore)
	return d, nil
}

// Close withdraws every record, which takes a second at most, and stops the DHT.
func (d *DHT) Close() error {
	d.mu.Lock()
	again := d.closed
	d.closed = true
	d.mu.Unlock()
	if again {
		return nil
	}
	d.cancel()
	d.wg.Wait()
	d.sayGoodbye()
	d.serve(false)
	return d.stopKademlia()
}

// Stats returns the counters.
func (d *DHT) Stats() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.stats
	s.Announced, s.Kept = len(d.author.records), d.keeper.live(d.now())
	return s
}

// Postpone holds back placing records and all other upkeep for the given time,
// to leave the processor and the link to something urgent. Lookups and answers
// go on. Calls during a pause do not lengthen it, so upkeep cannot be starved.
func (d *DHT) Postpone(pause time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if now := d.now(); now >= d.quiet+passGap || d.quiet == 0 {
		d.quiet = now + pause
	}
}

// Rejoin gives every peer a fresh chance and places every record anew. Call it
// after an outage or a sleep, during which the keepers may have forgotten us.
func (d *DHT) Rejoin() {
	d.mu.Lock()
	defer d.mu.Unlock()
	clear(d.roster.suspects)
	d.roster.exploreNow()
	for _, o := range d.author.records {
		o.backoff = backoff{}
	}
	d.author.reissue(d.now())
	d.poke()
}

func (d *DHT) now() time.Duration { return time.Since(d.start) }

func (d *DHT) poke() { d.wake.Send() }

// sleep reports false if the DHT closed first.
func (d *DHT) sleep(pause time.Duration) bool {
	t := time.NewTimer(pause)
	defer t.Stop()
	select {
	case <-t.C:
		return true
	case <-d.ctx.Done():
		return false
	}
}

// awaitQuiet waits out a Postpone and a busy host, and reports false if the DHT closed first.
func (d *DHT) awaitQuiet() bool {
	d.mu.Lock()
	pause := d.quiet - d.now()
	d.mu.Unlock()
	open := d.sleep(pause)
	for end := d.now() + maxBusy; open && d.cfg.Busy != nil && d.now() < end && d.cfg.Busy(); {
		open = d.sleep(busyCheck)
	}
	return open
}
