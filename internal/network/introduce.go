package network

import (
	"bufio"
	"context"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
	"golang.org/x/time/rate"
	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/network/pb"
)

const (
	introduceProtocol protocol.ID = "/tdht/introduce/1"

	maxMessageBytes = 1024
	maxAddrBytes    = 128
	exchangeTimeout = 4 * time.Second
	// sameCall is how long further introductions of one pair count as repeats.
	sameCall = 500 * time.Millisecond
)

// introducer holds the limits on introductions.
type introducer struct {
	requests budget[peer.ID]    // from one peer, of any kind
	asks     budget[peer.ID]    // from one peer
	cards    budget[peer.ID]    // to one peer
	pairs    budget[[2]peer.ID] // calls about one caller to one callee, sent or received
	sent     *rate.Limiter      // calls
	obeyed   *rate.Limiter      // calls
}

func newIntroducer() introducer {
	return introducer{
		requests: newBudget[peer.ID](256, time.Second/32),
		asks:     newBudget[peer.ID](64, time.Second/2),
		cards:    newBudget[peer.ID](8, 5*time.Second),
		pairs:    newBudget[[2]peer.ID](1, sameCall),
		sent:     rate.NewLimiter(200, 2048),
		obeyed:   rate.NewLimiter(32, 256),
	}
}

// startIntroductions makes the node an introducer, and a caller and callee of others.
func (n *Network) startIntroductions() error {
	identified, err := n.host.EventBus().Subscribe(new(event.EvtPeerIdentificationCompleted), eventbus.BufSize(maxConns))
	if err != nil {
		return err
	}
	n.tasks.Go(func() { n.swapCards(identified) })
	n.host.SetStreamHandler(introduceProtocol, n.handleRequest)
	return nil
}

// exchange sends a request on this very connection, and reads the answer if
// there is to be one. It waits for neither identify nor protocol negotiation.
func exchange(ctx context.Context, c p2p.Conn, request *pb.Request, answer *pb.Answer) error {
	ctx, cancel := context.WithTimeout(p2p.WithAllowLimitedConn(ctx, "introduce"), exchangeTimeout)
	defer cancel()
	s, err := c.NewStream(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if err := s.SetProtocol(introduceProtocol); err != nil {
		return err
	}
	lazy := multistream.NewMSSelect(s, introduceProtocol)
	if err := writeMessage(lazy, request); err != nil {
		return err
	}
	if answer == nil {
		// Closing sooner would stop the peer in the middle of its negotiation.
		_, err := io.Copy(io.Discard, io.LimitReader(lazy, 1))
		return err
	}
	return readMessage(lazy, answer)
}

func writeMessage(w io.Writer, m proto.Message) error {
	whole := bufio.NewWriterSize(w, maxMessageBytes)
	if _, err := protodelim.MarshalTo(whole, m); err != nil {
		return err
	}
	return whole.Flush()
}

func readMessage(r io.Reader, m proto.Message) error {
	options := protodelim.UnmarshalOptions{MaxSize: maxMessageBytes, UnmarshalOptions: proto.UnmarshalOptions{DiscardUnknown: true}}
	return options.UnmarshalFrom(bufio.NewReaderSize(r, maxMessageBytes), m)
}

func (n *Network) handleRequest(s p2p.Stream) {
	c, request := s.Conn(), &pb.Request{}
	_ = s.SetDeadline(time.Now().Add(exchangeTimeout))
	if !n.introducer.requests.allow(time.Now(), c.RemotePeer()) || readMessage(s, request) != nil {
		_ = s.Reset()
		return
	}
	defer s.Close()
	if request.GetCard() != nil {
		theirs := decodeCard(request.GetCard())
		n.contacts.edit(c, func(s *said) {
			// The card of an ask may have been overtaken by a newer one that was sent alone.
			if s.card == nil || request.GetWanted() == nil || c.Stat().Limited {
				s.card = &theirs
			}
		})
		n.relayNews.Send()
	}
	if wanted, err := peer.IDFromBytes(request.GetWanted()); err == nil {
		answer := &pb.Answer{}
		if n.introducer.asks.allow(time.Now(), c.RemotePeer()) {
			answer = n.introduce(c, wanted)
		}
		_ = writeMessage(s, answer)
	} else if request.GetCall() != nil {
		n.obey(c.RemotePeer(), request.GetCall())
	}
}

// Introduce prepares callee for a dial from caller, to whom this node is about to
// give callee's addresses. Both must be connected. It does not block, and does
// nothing if callee is open, if the two cannot meet, or beyond the rate limits.
func (n *Network) Introduce(caller, callee peer.ID) {
	if c := n.newestConn(caller); c != nil && n.basic != nil {
		n.introduce(c, callee)
	}
}

// introduce tells callee about the peer at the far end of from, and returns what
// that peer needs to know. The callee may be this node, called over a relay.
func (n *Network) introduce(from p2p.Conn, callee peer.ID) *pb.Answer {
	caller, self := n.cardOn(from), callee == n.host.ID()
	var called card
	to := n.newestConn(callee)
	switch {
	case self:
		called = n.ownCard()
	case to == nil || callee == from.RemotePeer() || !n.speaks(callee):
		return &pb.Answer{}
	default:
		if called = n.cardOn(to); called.unlisted {
			return &pb.Answer{}
		}
	}
	near := sameRouter(caller.addrs, called.addrs) || !self && sameRouter([]ma.Multiaddr{from.RemoteMultiaddr()}, []ma.Multiaddr{to.RemoteMultiaddr()})
	way := chooseWay(caller, called, near)
	call := &pb.Call{Caller: []byte(from.RemotePeer()), Addrs: encodeAddrs(caller.doors()), Back: way == pb.Way_WAY_CALL_BACK}
	if call.Back && caller.behindNAT() {
		call.Addrs = nil
	}
	switch {
	case way == pb.Way_WAY_OPEN || way == pb.Way_WAY_NONE:
	case self:
		n.obey(from.RemotePeer(), call)
	case !n.introducer.pairs.allow(time.Now(), [2]peer.ID{from.RemotePeer(), callee}):
	case !n.introducer.sent.Allow():
		return &pb.Answer{}
	default:
		n.spawn(func() { _ = exchange(n.ctx, to, &pb.Request{Call: call}, nil) })
	}
	if !near && scopeOf(from.RemoteMultiaddr()) == public {
		called.addrs = ma.FilterAddrs(called.addrs, func(a ma.Multiaddr) bool { return scopeOf(a) == public })
	}
	return &pb.Answer{Way: way, Card: called.encode(), Near: near}
}

// obey opens a hole for a caller, or dials it.
func (n *Network) obey(from peer.ID, call *pb.Call) {
	caller, err := peer.IDFromBytes(call.GetCaller())
	if err != nil || caller == n.host.ID() || n.Blocked(caller) ||
		!n.introducer.pairs.allow(time.Now(), [2]peer.ID{caller, n.host.ID()}) || !n.introducer.obeyed.Allow() {
		return
	}
	doors := openCard(decodeAddrs(call.GetAddrs())).doors()
	if call.GetBack() {
		n.Learn(from, peer.AddrInfo{ID: caller, Addrs: doors})
		n.spawn(func() { n.callBack(caller, len(doors) > 0) })
		return
	}
	for _, a := range ma.FilterAddrs(doors, isQUIC) {
		if err := n.quic.openHole(a); err != nil {
			log.Debugf("no hole for %s at %s: %v", caller, a, err)
		}
	}
}

// callBack dials a caller: directly if it has named where, and else as any other peer.
func (n *Network) callBack(caller peer.ID, direct bool) {
	// A peer that calls again has probably lost the connection that we still have.
	if c := n.newestConn(caller); c != nil && !isRelayed(c.RemoteMultiaddr()) {
		if answers(n.ctx, c) {
			return
		}
		_ = c.Close()
	}
	ctx, cancel := context.WithTimeout(n.ctx, punchTimeout)
	defer cancel()
	if direct {
		ctx = p2p.WithForceDirectDial(ctx, "call back")
	}
	if _, err := n.dialer.DialPeer(ctx, caller); err != nil {
		log.Debugf("calling %s back: %s", caller, oneLine(err))
	}
}
