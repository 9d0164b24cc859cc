package dht

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/nudge"
)

const (
	// suspicion is how long a peer that failed to answer is passed over.
	suspicion = 30 * time.Second
	// settleDelay gathers arrivals and departures into one pass, and spares a
	// newcomer our records in its first second.
	settleDelay = time.Second
	// maxTracked bounds the suspects, and the changes that wait for a pass.
	maxTracked = 1024
)

// roster is what the DHT knows of peers besides the routing table, which takes
// a peer only if its bucket has room.
type roster struct {
	connected map[peer.ID]contact
	suspects  map[peer.ID]time.Duration // until when
	changes   map[peer.ID]bool          // joined or left
	settleAt  time.Duration             // when the changes are acted on; 0 if there are none
	arrival   chan struct{}             // closed and replaced when a peer joins
	explore   nudge.Chan
}

func newRoster() roster {
	return roster{
		connected: map[peer.ID]contact{}, suspects: map[peer.ID]time.Duration{}, changes: map[peer.ID]bool{},
		arrival: make(chan struct{}), explore: nudge.New(),
	}
}

func (r *roster) exploreNow() { r.explore.Send() }

// Peers returns the serving peers that are in the routing table or connected,
// less those that have just failed to answer.
func (d *DHT) Peers() []peer.ID {
	d.mu.Lock()
	defer d.mu.Unlock()
	var ids []peer.ID
	for _, c := range d.trusted(d.known()) {
		ids = append(ids, c.id)
	}
	slices.Sort(ids)
	return ids
}

// Arrival returns a channel that is closed when a serving peer next connects.
// A lookup that found nothing is worth repeating then.
func (d *DHT) Arrival() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.roster.arrival
}

// known needs the lock.
func (d *DHT) known() []contact {
	list := make([]contact, 0, len(d.roster.connected))
	for _, c := range d.roster.connected {
		list = append(list, c)
	}
	for _, p := range d.kad.RoutingTable().ListPeers() {
		if _, ok := d.roster.connected[p]; !ok {
			list = append(list, contactOf(p))
		}
	}
	return list
}

// trusted takes the suspects out of list. It needs the lock.
func (d *DHT) trusted(list []contact) []contact {
	now := d.now()
	return slices.DeleteFunc(list, func(c contact) bool { return d.roster.suspects[c.id] > now })
}

func (d *DHT) watch(events event.Subscription) {
	defer events.Close()
	for {
		select {
		case <-d.ctx.Done():
			return
		case e := <-events.Out():
			switch e := e.(type) {
			case event.EvtPeerIdentificationCompleted:
				d.reconnected(e.Conn)
				d.identified(e.Peer)
			case event.EvtPeerProtocolsUpdated:
				d.identified(e.Peer)
			case event.EvtPeerConnectednessChanged:
				if e.Connectedness == network.NotConnected {
					d.disconnected(e.Peer)
				}
			case event.EvtLocalReachabilityChanged:
				d.serve(e.Reachability != network.ReachabilityPrivate)
			case event.EvtLocalAddressesUpdated:
				d.poke()
			}
		}
	}
}

func (d *DHT) serve(on bool) {
	on = on && !d.cfg.Client
	d.mu.Lock()
	was := d.stats.Serving
	d.stats.Serving = on
	d.mu.Unlock()
	if on && !was {
		d.host.SetStreamHandler(protocolID, d.handle)
	} else if was && !on {
		d.host.RemoveStreamHandler(protocolID)
	}
}

// catchUp takes in the peers whose events are still on their way, so that a
// lookup can follow straight on a call of the host's Connect.
func (d *DHT) catchUp() {
	peers := d.host.Network().Peers()
	d.mu.Lock()
	peers = slices.DeleteFunc(peers, func(p peer.ID) bool { _, ok := d.roster.connected[p]; return ok })
	d.mu.Unlock()
	for _, p := range peers {
		d.identified(p)
	}
}

func (d *DHT) identified(p peer.ID) {
	speaks, _ := d.host.Peerstore().FirstSupportedProtocol(p, protocolID)
	d.mu.Lock()
	defer d.mu.Unlock()
	serving := speaks != "" && d.connected(p)
	r := &d.roster
	switch _, was := r.connected[p]; {
	case serving && !was:
		if len(r.connected) == 0 {
			r.exploreNow()
		}
		r.connected[p] = contactOf(p)
		_, _ = d.kad.RoutingTable().TryAddPeer(p, true, false) // a full bucket keeps its older peers
		delete(r.suspects, p)
		close(r.arrival)
		r.arrival = make(chan struct{})
		d.changed(p, true)
	case was && !serving:
		delete(r.connected, p)
		d.changed(p, false)
	}
}

// reconnected notices a peer that has crashed and come back, with no records,
// before its old connection has timed out.
func (d *DHT) reconnected(c network.Conn) {
	opened, p := c.Stat().Opened, c.RemotePeer()
	older := func(other network.Conn) bool { return opened.Sub(other.Stat().Opened) > settleDelay }
	if time.Since(opened) < requestTimeout && slices.ContainsFunc(d.host.Network().ConnsToPeer(p), older) {
		d.mu.Lock()
		defer d.mu.Unlock()
		delete(d.roster.connected, p)
		d.author.forget(p)
	}
}

// disconnected takes the loss of a peer in the table for a departure. Other
// connections are trimmed all the time, and say nothing about the peer.
func (d *DHT) disconnected(p peer.ID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.roster.connected, p)
	if d.kad.RoutingTable().Find(p) != "" {
		d.passOver(p) // if it has closed the connection for want of room, it must not be called straight back
		d.changed(p, false)
	}
}

// suspect notes that p failed to answer, or said that it was leaving. It needs the lock.
func (d *DHT) suspect(p peer.ID) {
	d.passOver(p)
	if !d.connected(p) {
		d.kad.RoutingTable().RemovePeer(p)
	}
	d.changed(p, false)
}

// passOver needs the lock.
func (d *DHT) passOver(p peer.ID) {
	if len(d.roster.suspects) < maxTracked {
		d.roster.suspects[p] = d.now() + suspicion
	}
}

// failed suspects p, unless the request to it was called off.
func (d *DHT) failed(ctx context.Context, p peer.ID, err error) {
	if ctx.Err() == nil {
		log.Debugw("no answer", "peer", p, "err", err)
		d.mu.Lock()
		defer d.mu.Unlock()
		d.suspect(p)
	}
}

// changed needs the lock.
func (d *DHT) changed(p peer.ID, joined bool) {
	if !joined {
		d.author.forget(p)
	}
	if len(d.roster.changes) < maxTracked {
		d.roster.changes[p] = joined
	}
	if d.roster.settleAt == 0 {
		d.roster.settleAt = d.now() + settleDelay
	}
	d.poke()
}
