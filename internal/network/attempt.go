package network

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/network/pb"
	"github.com/tdht-project/tdht/internal/nudge"
)

const (
	// openDelay is the head start of a peer that looks open, or that an
	// introducer has prepared unasked, before anyone is asked about it.
	openDelay = 200 * time.Millisecond
	// askPatience is how long the likeliest introducers have before others, and
	// any relay, are tried as well.
	askPatience = time.Second
	// maxBystanders are asked about a peer that nothing ties them to.
	maxBystanders = 3
	// circuitPatience covers the three tries of libp2p's own hole punch.
	circuitPatience = 4 * punchTimeout
	// introducedTTL differs from the lifetimes that identify knows. Arriving over a circuit
	// just before the dial, that would drop the addresses that the peer does not list.
	introducedTTL = 16 * time.Minute
)

// patience returns how long a way is tried before a relay that carries video is
// dialled too, and how long if there is no such relay.
func patience(way pb.Way) (beforeRelay, alone time.Duration) {
	switch way {
	case pb.Way_WAY_NONE:
		return 0, openDelay // for a forwarded port that nobody has tested
	case pb.Way_WAY_LONG_SHOT:
		return 0, 1800 * time.Millisecond // QUIC sends its fourth try after 1.4 s
	}
	return time.Second, punchTimeout
}

// attempt is one try at reaching a peer by every means. Its context ends when a
// connection exists, when it has failed, or when nobody waits for it.
type attempt struct {
	*dialer
	peer   peer.ID
	ctx    context.Context
	end    context.CancelCauseFunc
	met    context.Context // ends with ctx, or at a circuit that carries no video
	meet   context.CancelFunc
	joined nudge.Chan // another caller has come, perhaps with new addresses

	// These are guarded by the dialer's lock.
	waiters  int
	anyRelay bool
	carriers []peer.ID

	// These belong to run.
	dialled        chan error
	answers        chan reply
	dialling, asks int
	tried          []peer.ID
	failure        error
	answer         *pb.Answer // the first that helps
}

type reply struct {
	from   peer.ID
	answer *pb.Answer
}

func newAttempt(d *dialer, p peer.ID) *attempt {
	a := &attempt{dialer: d, peer: p, joined: nudge.New(), dialled: make(chan error), answers: make(chan reply)}
	a.ctx, a.end = context.WithCancelCause(d.n.ctx)
	a.met, a.meet = context.WithCancel(a.ctx)
	return a
}

func (a *attempt) run() {
	if a.usableConn(a.peer) != nil {
		a.end(p2p.ErrNoConn)
		return
	}
	began := time.Now()
	a.enquire()
	if a.answer == nil {
		a.allowRelays(true, nil)
		a.await(time.Minute, func() bool { return a.answer != nil || a.idle() && a.asks == 0 || a.circuit() })
	}
	if a.answer == nil && a.circuit() {
		// The relay is not one of ours, so the peer has to introduce itself.
		a.ask([]peer.ID{a.peer})
		if a.await(exchangeTimeout, a.heard); a.answer == nil {
			a.await(circuitPatience, func() bool { return !a.circuit() })
			a.failure = ErrNoPunch
		}
	}
	if a.answer != nil {
		a.follow()
	}
	a.end(cmp.Or(a.failure, context.DeadlineExceeded))
	log.Debugw("dial ended", "peer", a.peer, "took", time.Since(began), "asked", len(a.tried), "way", a.answer.GetWay(), "connected", a.n.connected(a.peer))
}

// enquire dials the peer directly, and asks about it: first those that have named
// it or are its relays, if they are connected, then its other relays, and then anyone.
func (a *attempt) enquire() {
	addrs := a.Peerstore().Addrs(a.peer)
	relays := card{addrs: ma.FilterAddrs(addrs, func(a ma.Multiaddr) bool { return scopeOf(a) == public })}.relays()
	if !a.n.gate.metPublic.Load() && len(relays) == 0 || !a.asked.allow(time.Now(), a.peer) {
		return
	}
	a.dial()
	if len(relays) == 0 && len(addrs) > 0 {
		a.await(a.n.gate.handshakes.patience(openDelay), a.idle)
	}
	relays = relays[:min(len(relays), maxRelays)]
	sources, _ := a.sources.Get(a.peer)
	connected := slices.DeleteFunc(slices.Concat(sources[:], relays), func(p peer.ID) bool { return a.usableConn(p) == nil })
	for _, introducers := range [][]peer.ID{connected, relays} {
		a.ask(introducers)
		if a.await(a.n.gate.handshakes.patience(askPatience), a.heard); a.answer != nil {
			return
		}
	}
	a.ask(a.bystanders())
}

// follow takes the way that an introducer has named.
func (a *attempt) follow() {
	way, callee := a.answer.GetWay(), decodeCard(a.answer.GetCard())
	never := func() bool { return false }
	beforeRelay, alone := patience(way)
	if way != pb.Way_WAY_NONE && way != pb.Way_WAY_CALL_BACK {
		a.Backoff().Clear(a.peer)
		a.dial()
	}
	switch {
	case callee.carried:
		a.await(beforeRelay, never)
		for _, c := range a.ConnsToPeer(a.peer) {
			if c.Stat().Limited { // the swarm would dial no other relay beside it
				_ = c.Close()
			}
		}
		a.allowRelays(false, callee.relays())
		a.await(dialTimeout, a.idle)
	case way == pb.Way_WAY_OPEN:
		a.await(dialTimeout, a.idle)
	case way == pb.Way_WAY_CALL_BACK:
		a.await(alone, never)
		a.failure = ErrNoPunch
	default:
		a.await(alone, a.idle)
		a.failure = ErrNoPunch
	}
}

func (a *attempt) idle() bool  { return a.dialling == 0 }
func (a *attempt) heard() bool { return a.answer != nil || a.asks == 0 }

// circuit reports whether the peer is connected by a relay that carries no video.
func (a *attempt) circuit() bool { return a.Connectedness(a.peer) == p2p.Limited }

// await takes the outcomes of dials and asks until done holds, the time is up or
// the attempt has ended.
func (a *attempt) await(limit time.Duration, done func() bool) {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	for !done() {
		select {
		case err := <-a.dialled:
			// The first failure names the cause. A repeated dial only says that it is backing off.
			if a.dialling--; a.failure == nil {
				a.failure = err
			}
		case r := <-a.answers:
			if a.asks--; a.answer == nil && r.answer.GetWay() != pb.Way_WAY_UNKNOWN {
				a.answer = r.answer
				a.n.learnAnswer(r.from, a.peer, r.answer)
			}
		case <-a.joined:
			a.dial()
		case <-timer.C:
			return
		case <-a.ctx.Done():
			return
		}
	}
}

// dial tries the addresses known now. The swarm merges it with the dials under way.
func (a *attempt) dial() {
	if a.ctx.Err() != nil {
		return
	}
	a.dialling++
	ctx := a.ctx
	if a.circuit() {
		ctx = p2p.WithForceDirectDial(ctx, "punch")
	}
	a.n.spawn(func() {
		_, err := a.Swarm.DialPeer(ctx, a.peer)
		select {
		case a.dialled <- err:
		case <-ctx.Done():
		}
	})
}

func (a *attempt) allowRelays(all bool, carriers []peer.ID) {
	a.mu.Lock()
	a.anyRelay, a.carriers = a.anyRelay || all, carriers
	a.mu.Unlock()
	if a.idle() && a.failure != nil && !slices.ContainsFunc(a.Peerstore().Addrs(a.peer), isRelayed) {
		return // there is nothing new to try
	}
	a.failure = nil
	a.dial()
}

// ask asks each of the peers for an introduction, and dials them if need be.
func (a *attempt) ask(introducers []peer.ID) {
	for _, p := range introducers {
		if a.ctx.Err() != nil || p == a.LocalPeer() || slices.Contains(a.tried, p) || !a.n.speaks(p) {
			continue
		}
		a.asks, a.tried = a.asks+1, append(a.tried, p)
		a.n.spawn(func() {
			select {
			case a.answers <- reply{p, a.n.askFor(a.ctx, p, a.peer)}:
			case <-a.ctx.Done():
			}
		})
	}
}

// bystanders picks connected nodes to ask, the open ones first: nodes behind NAT
// stay connected to those.
func (a *attempt) bystanders() []peer.ID {
	peers := slices.DeleteFunc(a.n.Peers(), func(p peer.ID) bool {
		return p == a.peer || slices.Contains(a.tried, p) || !a.n.speaks(p) || a.usableConn(p) == nil
	})
	rand.Shuffle(len(peers), func(i, j int) { peers[i], peers[j] = peers[j], peers[i] })
	var open []peer.ID
	for _, p := range slices.Concat(a.n.heldRelays(), peers) {
		if len(open) < maxBystanders-1 && slices.Contains(peers, p) && !slices.Contains(open, p) && a.n.isOpen(p) {
			open = append(open, p)
		}
	}
	peers = append(open, slices.DeleteFunc(peers, func(p peer.ID) bool { return slices.Contains(open, p) })...)
	return peers[:min(len(peers), maxBystanders)]
}

// askFor asks introducer about wanted. It returns nil if there is no answer.
func (n *Network) askFor(ctx context.Context, introducer, wanted peer.ID) *pb.Answer {
	c, answer := n.newestConn(introducer), &pb.Answer{}
	var err error
	if c == nil {
		c, err = n.host.Network().DialPeer(ctx, introducer)
	}
	if err == nil && hasDatedCertificate(c) {
		return nil
	}
	if err == nil {
		err = exchange(ctx, c, &pb.Request{Card: n.ownCard().encode(), Wanted: []byte(wanted)}, answer)
	}
	if err != nil {
		return nil
	}
	return answer
}

func (n *Network) learnAnswer(from, p peer.ID, answer *pb.Answer) {
	info := peer.AddrInfo{ID: p, Addrs: decodeAddrs(answer.GetCard().GetAddrs())}
	n.host.Peerstore().AddAddrs(p, ma.FilterAddrs(info.Addrs, isPublicDirect), introducedTTL)
	n.Learn(from, info)
	if answer.GetNear() {
		n.learnShortWays(info)
	}
}
