// Package node is a peer of the tdht network: it publishes videos, plays those
// of others, and supplies what it has stored.
//
// Wherever a method takes a link, a bare video id will do. Logging goes through
// github.com/ipfs/go-log/v2, under names that start with "tdht/".
package node

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/browser"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/threads"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/transfer/p2p"
	"github.com/tdht-project/tdht/internal/unit"
)

var log = logging.Logger("tdht/node")

// Node is a running peer. It is safe for concurrent use.
type Node struct {
	cfg              Config
	ctx              context.Context // ends at Close
	stop             context.CancelFunc
	upload, download *rate.Limiter

	store     *store.Store
	net       *network.Network
	browsers  *browser.Hub
	engine    *transfer.Engine
	sources   *sources
	events    eventHub
	family    family
	editor    editor
	links     linker
	blocks    blockPart
	discovery discoveryPart
	push      pushPart
	related   relatedPart
	turns     turns

	// folders is held while a collection that this node published is changed.
	folders sync.Mutex

	watchMu  sync.RWMutex
	watchers []func(store.Change)
	closers  []func() error
	close    func() error
}

// New starts a node, and returns once it is listening. ctx bounds only the start.
func New(ctx context.Context, cfg Config) (*Node, error) {
	if cfg.Host != nil {
		return start(ctx, cfg, cfg.borrowHost)
	}
	return start(ctx, cfg, network.New)
}

// start lets tests put a simulated network under a node.
func start(ctx context.Context, cfg Config, listen func(context.Context, network.Config) (*network.Network, error)) (*Node, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	n := &Node{cfg: cfg, upload: limiter(cfg.UploadLimit), download: limiter(cfg.DownloadLimit)}
	n.ctx, n.stop = context.WithCancel(context.Background())
	n.close = sync.OnceValue(n.shutDown)
	for _, part := range []func() error{
		n.startStore,
		n.startFamily,
		n.startBlocks,
		func() error { return n.startNetwork(ctx, listen) },
		n.startTransfer,
		n.startDiscovery,
		n.startPush,
		n.startRelated,
		n.startParts,
		n.startTurns,
		n.startMetrics,
	} {
		if err := part(); err != nil {
			return nil, errors.Join(err, n.Close())
		}
	}
	n.net.Join()
	return n, nil
}

func (n *Node) startStore() (err error) {
	n.store, err = store.Open(store.Options{
		Dir: n.cfg.Dir, CacheSize: unit.Bytes(n.cfg.CacheSize), Volunteer: unit.Bytes(n.cfg.Volunteer), OnChange: n.changed,
		Identity: n.cfg.hostKey(), OnEvict: n.events.evicted,
	})
	if _, locked := errors.AsType[*store.LockedError](err); locked {
		return kindError{ErrLocked, err}
	}
	if err != nil {
		return err
	}
	n.onClose(n.store.Close)
	n.sources = loadSources(n.store)
	n.onClose(n.sources.close)
	return nil
}

func (n *Node) startNetwork(ctx context.Context, listen func(context.Context, network.Config) (*network.Network, error)) (err error) {
	c := &n.cfg
	n.net, err = listen(ctx, network.Config{
		Identity: n.store.Identity(), State: n.store,
		Listen: c.Listen, Announce: c.Announce, Bootstrap: c.Bootstrap, Rendezvous: c.Rendezvous, RelayVia: c.RelayVia,
		Testnet: c.Testnet, MDNS: c.MDNS, PortMap: c.PortMap, Relay: c.Relay, NoShare: c.NoShare,
		Web: c.Web, Offline: c.Offline, MaxPeers: c.MaxPeers, Upload: n.upload, Download: n.download, Metrics: c.Metrics,
		Reviewed: func() { n.events.reviewReach(n.Reach) }, Contended: threads.Contended,
	})
	if err == nil {
		n.links = linker{n.net, n.store, n.sources, c.NoShare}
		n.onClose(n.net.Close)
	}
	return err
}

func (n *Node) startTransfer() error {
	n.browsers = browser.New(p2p.Over(n.net), n.net)
	n.onClose(func() error { n.browsers.Close(); return nil })
	n.engine = transfer.New(transfer.Config{
		Transport: n.browsers, Store: transfer.OnDisk(n.store), Upload: n.upload, Download: n.download,
		Crowd: n.net.Crowd(), Contended: threads.Contended, ReadAhead: n.cfg.ReadAhead,
		NoShare: n.cfg.NoShare, Generous: n.cfg.OriginPolicy == OriginGenerous, Blocked: n.blocked, Notice: n.events.notice,
	})
	n.onClose(func() error { n.engine.Close(); return nil })
	n.onChange(n.engine.Changed)
	n.net.Rejoined(n.engine.Rejoined)
	n.net.Serving(n.served)
	n.engine.Observe(func(_ *transfer.Swarm, ev transfer.Event) {
		if ev == transfer.Sought {
			n.net.Hurry()
		}
	})
	return nil
}

// served returns the peers that have asked this node for video lately.
func (n *Node) served() (peers []peer.ID) {
	const lately = 10 * time.Second
	for _, v := range n.store.Videos() {
		for _, r := range n.engine.Receivers(v.Manifest().ID) {
			if time.Since(r.Active) < lately {
				peers = append(peers, r.ID)
			}
		}
	}
	return peers
}

// onChange registers f for the store's changes. f must not block, or write to the store.
func (n *Node) onChange(f func(store.Change)) {
	n.watchMu.Lock()
	defer n.watchMu.Unlock()
	n.watchers = append(n.watchers, f)
}

func (n *Node) changed(c store.Change) {
	n.watchMu.RLock()
	watchers := n.watchers
	n.watchMu.RUnlock()
	for _, f := range watchers {
		f(c)
	}
}

// onClose registers f, during the start, to run before the parts started earlier close.
func (n *Node) onClose(f func() error) { n.closers = append(n.closers, f) }

// Close withdraws the node's records, ends its readers, and waits for all its work.
func (n *Node) Close() error { return n.close() }

func (n *Node) shutDown() error {
	n.stop()
	defer n.events.close()
	var errs []error
	for _, f := range slices.Backward(n.closers) {
		errs = append(errs, f())
	}
	return errors.Join(errs...)
}

// PeerID returns the node's libp2p identity, which is kept in its folder, or is
// that of Config.Host.
func (n *Node) PeerID() string { return n.net.Host().ID().String() }

// Addrs returns where the node can be dialled, best first. Each ends in its
// identity, so it can be another node's Bootstrap.
func (n *Node) Addrs() []string {
	addrs := []string{}
	for _, a := range n.net.Addrs() {
		addrs = append(addrs, a.String()+"/p2p/"+n.PeerID())
	}
	return addrs
}
