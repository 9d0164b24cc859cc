package network

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	tick = time.Second
	// Remembered peers are saved this often at most, and at least.
	saveSoon, saveAnyway = 5 * time.Second, time.Hour
	maxRememberedAddrs   = 8
)

// keeper is the loop that keeps a node connected. Its fields belong to run.
type keeper struct {
	*Network
	roster   *roster
	watch    watch
	outcomes chan outcome
	swept    chan struct{}
	warned   map[peer.ID]bool // bootstrap peers reported dead
	served   map[peer.ID]bool // tagged as being supplied
	punches  map[p2p.Conn]time.Time
	reported p2p.Reachability
	lan      *lan // mDNS, if running

	file    string
	unsaved bool
	saved   time.Time
}

type outcome struct {
	contact *contact
	err     error
}

func newKeeper(n *Network) *keeper {
	k := &keeper{Network: n, outcomes: make(chan outcome), swept: make(chan struct{}), warned: map[peer.ID]bool{}, file: peersFile}
	if n.cfg.Testnet {
		k.file = testnetPeersFile
	}
	known, err := load[[]acquaintance](n.cfg.State, k.file)
	if err != nil {
		log.Warnf("starting without remembered peers: %v", err)
	}
	// One list of bootstrap peers may serve every node, those on it included.
	others := slices.DeleteFunc(slices.Clone(n.flags.bootstrap), func(p peer.AddrInfo) bool { return p.ID == n.host.ID() })
	k.roster = newRoster(time.Now(), others, known)
	return k
}

func (k *keeper) run() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	k.startMDNS()
	defer k.stopMDNS()
	k.step(time.Now())
	for {
		select {
		case <-ticker.C:
			k.step(time.Now())
		case e := <-k.identified.Out():
			k.meet(e.(event.EvtPeerIdentificationCompleted))
			k.makeRoom(time.Now())
		case o := <-k.outcomes:
			k.dialled(o)
		case <-k.swept:
			k.rejoin()
		case <-k.ctx.Done():
			for len(k.identified.Out()) > 0 {
				k.meet((<-k.identified.Out()).(event.EvtPeerIdentificationCompleted))
			}
			if k.unsaved {
				k.save(time.Now())
			}
			return
		}
	}
}

func (k *keeper) step(now time.Time) {
	peers := k.Peers()
	k.recover(now, len(peers))
	k.redial(now, peers)
	if k.guest == nil {
		k.leaveRelays(now)
	}
	k.cardNews.Send()
	k.relayNews.Send()
	k.tagServed()
	k.makeRoom(now)
	k.reportReachability(peers)
	if k.cfg.Reviewed != nil {
		k.cfg.Reviewed()
	}
	if since := now.Sub(k.saved); k.unsaved && since >= saveSoon || len(peers) > 0 && since >= saveAnyway {
		k.save(now)
	}
}

// meet vouches for the addresses of a peer that has identified itself, and
// remembers them.
func (k *keeper) meet(e event.EvtPeerIdentificationCompleted) {
	addrs := bestFirst(slices.Clone(e.ListenAddrs))
	if e.Conn.Stat().Direction == p2p.DirOutbound {
		addrs = append([]ma.Multiaddr{e.Conn.RemoteMultiaddr()}, addrs...)
	}
	addrs = k.gate.admit(scopeOf(e.Conn.RemoteMultiaddr()), e.Peer, addrs)
	if k.isMember(e.Peer) && k.roster.met(time.Now(), peer.AddrInfo{ID: e.Peer, Addrs: addrs[:min(len(addrs), maxRememberedAddrs)]}) {
		k.unsaved = true
	}
}

func (k *keeper) redial(now time.Time, peers []peer.ID) {
	for _, c := range k.roster.due(now, peers) {
		info := c.Peer
		k.tasks.Go(func() {
			select {
			case k.outcomes <- outcome{c, k.connect(info)}:
			case <-k.ctx.Done():
			}
		})
	}
}

func (k *keeper) dialled(o outcome) {
	k.roster.done(time.Now(), o.contact, o.err == nil)
	p := o.contact.Peer
	if !o.contact.bootstrap || k.ctx.Err() != nil {
		return
	}
	if o.err != nil && !k.warned[p.ID] {
		log.Warnf("bootstrap peer %s/p2p/%s does not answer, and will be retried: %s", p.Addrs[0], p.ID, oneLine(o.err))
	}
	k.warned[p.ID] = o.err != nil
}

func (k *keeper) save(now time.Time) {
	k.unsaved, k.saved = false, now
	if err := save(k.cfg.State, k.file, k.roster.acquaintances()); err != nil {
		log.Infof("cannot remember peers: %v", err)
	}
}

// oneLine flattens a dial error, which lists an address on each line and may
// quote the peer.
func oneLine(err error) string {
	return strings.Join(strings.FieldsFunc(err.Error(), func(r rune) bool { return !unicode.IsPrint(r) || r == ' ' }), " ")
}
