package network

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ipfs/go-cid"
	kad "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multihash"
	"golang.org/x/sync/errgroup"
)

const (
	// These names hash to the keys that testnet nodes provide on the public DHT: all
	// of them, and those that relay video.
	rendezvousName = "/tdht/testnet/1"
	relaysName     = rendezvousName + "/relay"
	// meetEvery renews our record, which names our addresses, and heals a split.
	meetEvery = 30 * time.Minute
	// provideAhead covers the time until the next visit is over.
	provideAhead = meetEvery + 5*time.Minute
	// MeetTimeout bounds one visit to the public DHT.
	MeetTimeout  = 2 * time.Minute
	maxMet       = 32 // nodes dialled after one search
	maxRelaysMet = 4
	// keptStrangers of the public DHT stay connected between meetings, to
	// serve AutoNAT and as relays.
	keptStrangers = 8
)

// venue is a key on the public DHT, and what a node does there.
type venue struct {
	name    string
	search  int // how many providers to dial
	provide bool
}

// venuesAt lists the keys for one visit. The public DHT keeps a record for 48 hours,
// so most of those under a fixed key are dead: the key with the hour in it has the
// living. The fixed one remains for older nodes, and those whose clock is wrong.
func venuesAt(now time.Time, isRelay, wantsRelay bool) []venue {
	venues := []venue{{rendezvousName, maxMet, true}}
	hourly := func(name string, search int, provide bool) {
		at := func(t time.Time) string { return fmt.Sprintf("%s/%d", name, t.Unix()/3600) }
		venues = append(venues, venue{at(now), search, provide})
		if next := at(now.Add(provideAhead)); provide && next != at(now) {
			venues = append(venues, venue{next, 0, true})
		}
	}
	hourly(rendezvousName, maxMet, true)
	switch {
	case isRelay:
		hourly(relaysName, 0, true)
	case wantsRelay:
		hourly(relaysName, maxRelaysMet, false)
	}
	return venues
}

func rendezvousKey(name string) cid.Cid {
	hash, _ := multihash.Sum([]byte(name), multihash.SHA2_256, -1) // fails only for an unknown function
	return cid.NewCidV1(cid.Raw, hash)
}

// rendezvous meets other testnet nodes: often while the node has no peer, and
// seldom afterwards.
func (n *Network) rendezvous() {
	entries := n.flags.rendezvous
	if len(entries) == 0 {
		entries = kad.GetDefaultBootstrapPeerAddrInfos()
	}
	var failed bool
	entered := sync.OnceFunc(func() { close(n.entered) })
	for tries := 1; ; tries++ {
		err := n.meetOnce(entries)
		entered()
		if err != nil && !failed && n.ctx.Err() == nil {
			log.Warnf("cannot join the testnet yet, and will keep trying: %s", oneLine(err))
		}
		failed = err != nil
		n.dropStrangers()
		for began, waiting := time.Now(), true; waiting; {
			if !n.sleep(tick) {
				return
			}
			pause := meetEvery
			if failed || len(n.Peers()) == 0 {
				pause = min(time.Second<<min(tries, 10), meetEvery/6)
			} else {
				tries = 0
			}
			select {
			case <-n.meetNow:
				waiting = false
			default:
				waiting = time.Since(began) < pause
			}
		}
	}
}

// Entered is closed once the first visit to the public DHT is over, whatever it found.
// Off the testnet it is closed from the start.
func (n *Network) Entered() <-chan struct{} { return n.entered }

// meetOnce visits the public DHT as a client. The client lasts for one visit,
// since keeping its routing table fresh would cost more than filling it again.
func (n *Network) meetOnce(entries []peer.AddrInfo) error {
	ctx, cancel := context.WithTimeout(n.ctx, MeetTimeout)
	defer cancel()
	var work sync.WaitGroup
	defer work.Wait()

	entry, err := n.enter(&work, entries)
	if err != nil {
		return err
	}
	near := n.scopeOfPeer(entry)
	dht, err := kad.New(n.host, kad.Mode(kad.ModeClient), kad.DisableAutoRefresh(),
		kad.AddressFilter(func(addrs []ma.Multiaddr) []ma.Multiaddr {
			return ma.FilterAddrs(addrs, func(a ma.Multiaddr) bool { return scopeOf(a) >= near })
		}))
	if err != nil {
		return err
	}
	defer leave(dht)
	for began := time.Now(); dht.RoutingTable().Size() == 0; {
		if time.Since(began) > dialTimeout || !n.sleep(20*time.Millisecond) {
			return errors.New("no entry point serves the public DHT: check the rendezvous addresses")
		}
	}

	// Nobody could use the record of a node without an address.
	listed := func() bool {
		return !n.cfg.NoShare && slices.ContainsFunc(n.Addrs(), func(a ma.Multiaddr) bool { return scopeOf(a) >= near })
	}
	// The keys are visited side by side, so that the dead under one delay no other.
	var visits errgroup.Group
	for _, v := range venuesAt(time.Now(), n.cfg.Relay, !n.cfg.NoShare && !n.confirmedPublic() && !n.relayCarries()) {
		key := rendezvousKey(v.name)
		search := func() {
			if v.search == 0 {
				return
			}
			for found := range dht.FindProvidersAsync(ctx, key, v.search) {
				if found.ID != n.host.ID() && !n.connected(found.ID) {
					n.Learn(entry, found)
					n.clearBackoff(found.ID)
					work.Go(func() { n.visit(ctx, dht, found) })
				}
			}
		}
		visits.Go(func() error {
			if search(); !v.provide || !listed() {
				return nil
			}
			err := dht.Provide(ctx, key, true)
			if err == nil {
				search() // for those who arrived while we did
			}
			return err
		})
	}
	err = visits.Wait()
	work.Wait()
	return err
}

// leave closes a client, which by itself would leave the peers in its table protected.
func leave(dht *kad.IpfsDHT) {
	_ = dht.Close()
	for _, p := range dht.RoutingTable().ListPeers() {
		dht.RoutingTable().RemovePeer(p)
	}
}

// enter dials every entry point, and returns the first that answers.
func (n *Network) enter(work *sync.WaitGroup, entries []peer.AddrInfo) (entry peer.ID, err error) {
	type result struct {
		id  peer.ID
		err error
	}
	results := make(chan result, len(entries))
	for _, e := range entries {
		work.Go(func() { results <- result{e.ID, n.connect(e)} })
	}
	for range entries {
		r := <-results
		if err = r.err; err == nil {
			return r.id, nil
		}
	}
	return "", err
}

// visit dials a node found at the rendezvous. Its record may have outlived the
// addresses that came with it.
func (n *Network) visit(ctx context.Context, dht *kad.IpfsDHT, found peer.AddrInfo) {
	ctx, cancel := context.WithTimeout(ctx, 3*dialTimeout)
	defer cancel()
	if len(found.Addrs) == 0 {
		_, _ = dht.FindPeer(ctx, found.ID) // fills the peerstore, or the dial fails
	}
	if err := n.Host().Connect(ctx, peer.AddrInfo{ID: found.ID}); err != nil {
		log.Debugf("testnet peer %s: %s", found.ID, oneLine(err))
	}
}

// dropStrangers closes most of the connections that a walk has left behind.
func (n *Network) dropStrangers() {
	kept := 0
	for _, p := range n.host.Network().Peers() {
		server, _ := n.host.Peerstore().FirstSupportedProtocol(p, kad.ProtocolDHT)
		if server == "" || n.isMember(p) || n.relayInUse(p) {
			continue
		}
		if kept++; kept > keptStrangers && n.guest == nil {
			_ = n.host.Network().ClosePeer(p)
		}
	}
}
