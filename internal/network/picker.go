package network

import (
	"cmp"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/proto"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	maxRelays           = 2
	maxRememberedRelays = 4
	// refusedFor is how long a relay that we chose ourselves is left alone
	// after it has failed us.
	refusedFor = 5 * time.Minute
	// A remembered relay is forgotten after maxRelayDials, about an hour's worth.
	maxRelayDials = 90

	relaysFile, testnetRelaysFile = "relays.json", "testnet-relays.json"
)

// service is what a relay does for us, the best first.
type service int

const (
	carries    service = iota
	introduces         // a tdht node without --relay
	signals            // a node of the public DHT, whose circuits suffice for a punch
)

type offer struct {
	relay   peer.ID
	service service
}

// chooseRelays picks the most senior relay, which old links name, and of the
// rest the one that does most. It is pure.
func chooseRelays(offers []offer, seniors []peer.ID) (chosen []peer.ID) {
	seniority := func(o offer) int {
		if i := slices.Index(seniors, o.relay); i >= 0 {
			return i
		}
		return len(seniors)
	}
	bySeniority := func(a, b offer) int { return seniority(a) - seniority(b) }
	byService := func(a, b offer) int { return int(a.service - b.service) }
	offers = slices.Clone(offers)
	for _, order := range [maxRelays][2]func(a, b offer) int{{bySeniority, byService}, {byService, bySeniority}} {
		if len(offers) > 0 {
			best := slices.MinFunc(offers, func(a, b offer) int { return cmp.Or(order[0](a, b), order[1](a, b), cmp.Compare(a.relay, b.relay)) })
			chosen, offers = append(chosen, best.relay), slices.DeleteFunc(offers, func(o offer) bool { return o == best })
		}
	}
	return chosen
}

// picker holds places at relays for as long as the node is behind NAT. It dials
// only those that it has used before. Its fields belong to run.
type picker struct {
	*Network
	file    string
	known   []peer.AddrInfo          // the longest used first
	holding map[peer.ID]*atomic.Bool // whether each is still wanted
	refused map[peer.ID]time.Time
	dials   map[peer.ID]redial
	events  chan func()
}

type redial struct {
	tries int
	next  time.Time
}

func newPicker(n *Network) *picker {
	p := &picker{
		Network: n, file: relaysFile, events: make(chan func()),
		holding: map[peer.ID]*atomic.Bool{}, refused: map[peer.ID]time.Time{}, dials: map[peer.ID]redial{},
	}
	if n.cfg.Testnet {
		p.file = testnetRelaysFile
	}
	var err error
	if p.known, err = load[[]peer.AddrInfo](n.cfg.State, p.file); err != nil {
		log.Warnf("choosing new relays: %v", err)
	}
	return p
}

func (p *picker) run() {
	for {
		p.step(time.Now())
		select {
		case <-p.relayNews:
		case handle := <-p.events:
			handle()
		case <-p.ctx.Done():
			return
		}
	}
}

// report has run call f.
func (p *picker) report(f func()) {
	select {
	case p.events <- f:
	case <-p.ctx.Done():
	}
}

func (p *picker) step(now time.Time) {
	if len(p.known) == 0 && !p.gate.metPublic.Load() {
		return
	}
	self := p.judgeSelf()
	needed := self.behindNAT() || p.hidden() || self.reach == unit.ReachUnknown && len(p.holding) > 0
	if needed || self.reach == unit.ReachUnknown || !p.gate.metPublic.Load() {
		p.redial(now)
	}
	var chosen []peer.ID
	if needed {
		maps.DeleteFunc(p.refused, func(_ peer.ID, at time.Time) bool { return now.Sub(at) >= refusedFor })
		var seniors []peer.ID
		for _, info := range slices.Concat(p.flags.bootstrap, p.known) {
			seniors = append(seniors, info.ID)
		}
		chosen = chooseRelays(p.offers(), append(seniors, slices.Sorted(maps.Keys(p.holding))...))
	}
	for relay, wanted := range p.holding {
		wanted.Store(slices.Contains(chosen, relay))
	}
	for _, relay := range chosen {
		if p.holding[relay] == nil {
			p.hold(relay)
		}
	}
}

func (p *picker) offers() (offers []offer) {
	for _, relay := range p.host.Network().Peers() {
		c := p.newestConn(relay)
		if _, bad := p.refused[relay]; bad || c == nil || !isPublicDirect(c.RemoteMultiaddr()) {
			continue
		}
		offered, ok := p.serviceOf(relay)
		if ok && (offered == signals && p.cfg.Testnet || offered == introduces && p.isOpen(relay) || offered == carries && !p.cardOn(c).behindNAT()) {
			offers = append(offers, offer{relay, offered})
		}
	}
	return offers
}

// serviceOf tells from identify what kind of relay p is, if any.
func (n *Network) serviceOf(p peer.ID) (offered service, ok bool) {
	spoken, _ := n.host.Peerstore().FirstSupportedProtocol(p, signalProtocol, proto.ProtoIDv2Hop)
	switch {
	case spoken == signalProtocol:
		return introduces, true
	case n.isMember(p):
		return carries, spoken != ""
	}
	return signals, spoken != ""
}

func (p *picker) hold(relay peer.ID) {
	wanted := new(atomic.Bool)
	wanted.Store(true)
	p.holding[relay] = wanted
	// Saves a round trip where identify lists the service under another name.
	_ = p.host.Peerstore().AddProtocols(relay, proto.ProtoIDv2Hop)
	p.tasks.Go(func() {
		p.meetOverIPv4(relay)
		info := peer.AddrInfo{ID: relay}
		err := p.holdRelay(relay, func() {
			info.Addrs = p.relayAddrs(relay)
			p.own.setRelay(relay, info.Addrs)
		}, func() {
			held := info
			p.report(func() { p.remember(held) })
		}, wanted.Load)
		p.own.setRelay(relay, nil)
		p.report(func() {
			delete(p.holding, relay)
			if err != nil && p.connected(relay) {
				log.Debugf("relay %s: %s", relay, oneLine(err))
				p.refused[relay] = time.Now()
			}
		})
	})
}

// relayAddrs returns the two addresses of a relay that most peers can use.
func (p *picker) relayAddrs(relay peer.ID) []ma.Multiaddr {
	addrs := bestFirst(ma.FilterAddrs(p.host.Peerstore().Addrs(relay), isPublicDirect, usable))
	return addrs[:min(len(addrs), 2)]
}

func (p *picker) remember(relay peer.AddrInfo) {
	i := slices.IndexFunc(p.known, func(k peer.AddrInfo) bool { return k.ID == relay.ID })
	switch {
	case i < 0:
		p.known = append(p.known[:min(len(p.known), maxRememberedRelays-1)], relay)
	case p.known[i].String() == relay.String():
		return
	default:
		p.known[i] = relay
	}
	p.save()
}

func (p *picker) save() {
	if err := save(p.cfg.State, p.file, p.known); err != nil {
		log.Infof("links may not survive a restart, since the relays cannot be saved: %v", err)
	}
}

// redial calls the relays that links are likeliest to name.
func (p *picker) redial(now time.Time) {
	for _, relay := range slices.Clone(p.known[:min(len(p.known), maxRelays)]) {
		d := p.dials[relay.ID]
		switch {
		case now.Before(d.next):
		case p.connected(relay.ID):
			delete(p.dials, relay.ID)
		case d.tries >= maxRelayDials && p.hasRelay():
			p.known = slices.DeleteFunc(p.known, func(k peer.AddrInfo) bool { return k.ID == relay.ID })
			delete(p.dials, relay.ID)
			p.save()
		default:
			p.dials[relay.ID] = redial{d.tries + 1, now.Add(retryAfter(d.tries + 1))}
			p.tasks.Go(func() { _ = p.connect(relay) })
		}
	}
}
