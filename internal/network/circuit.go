package network

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"

	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
	hop "github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/pb"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/proto"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/util"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
	"golang.org/x/sync/singleflight"
)

const (
	// noiseAgreed is a peer's answer, in multistream-select, to a proposal of Noise.
	noiseAgreed = "\x13/multistream/1.0.0\n\x07/noise\n"
	maxHopReply = 4096
)

var errOtherCircuit = errors.New("the peer has just been reached through another circuit")

// circuits is libp2p's relay client with a quicker dial. libp2p's waits in turn for
// the relay's identify, for its consent, and for the peer to agree to Noise, which is
// seven round trips to a secure circuit. This one sends everything at once, and takes three.
type circuits struct {
	*client.Client
	host  host.Host
	up    transport.Upgrader
	dials singleflight.Group // by peer
}

func addCircuits(h host.Host, sw *swarm.Swarm, up transport.Upgrader) error {
	c, err := client.New(h, up)
	if err != nil {
		return err
	}
	if err := sw.AddTransport(&circuits{Client: c, host: h, up: up}); err != nil {
		return err
	}
	c.Start()
	return sw.Listen(circuit)
}

// Dial tries a peer's relays one at a time, since one circuit is enough.
func (t *circuits) Dial(ctx context.Context, a ma.Multiaddr, p peer.ID) (transport.CapableConn, error) {
	for ctx.Err() == nil {
		var own transport.CapableConn
		tried := false
		_, err, _ := t.dials.Do(string(p), func() (_ any, err error) {
			own, err = t.dial(ctx, a, p)
			tried = true
			return nil, err
		})
		if tried {
			return own, err
		}
		if err == nil {
			return nil, errOtherCircuit
		}
	}
	return nil, ctx.Err()
}

func (t *circuits) dial(ctx context.Context, a ma.Multiaddr, p peer.ID) (transport.CapableConn, error) {
	relay, at := firstHop("", a)
	if relay == "" {
		return nil, fmt.Errorf("%s names no relay", a)
	}
	if len(at) > 0 {
		t.host.Peerstore().AddAddr(relay, at, peerstore.TempAddrTTL)
	}
	scope, err := t.host.Network().ResourceManager().OpenConnection(p2p.DirOutbound, false, a)
	if err != nil {
		return nil, err
	}
	var c *circuitConn
	if err = scope.SetPeer(p); err == nil {
		c, err = t.request(ctx, relay, p)
	}
	if err != nil {
		scope.Done()
		return nil, fmt.Errorf("ask the relay for a circuit: %w", err)
	}
	secured, err := t.up.Upgrade(ctx, t, c, p2p.DirOutbound, p, scope) // which closes both if it fails
	if err != nil {
		return nil, err
	}
	return securedCircuit{secured, c.limited}, nil
}

// request asks relay for a circuit to p, and does not wait for the answer.
func (t *circuits) request(ctx context.Context, relay, p peer.ID) (*circuitConn, error) {
	ctx, cancel := context.WithTimeout(ctx, client.DialRelayTimeout)
	defer cancel()
	s, err := t.host.Network().NewStream(ctx, relay)
	if err != nil {
		return nil, err
	}
	lazy := multistream.NewMSSelect(s, proto.ProtoIDv2Hop)
	if err = s.SetProtocol(proto.ProtoIDv2Hop); err == nil {
		err = util.NewDelimitedWriter(lazy).WriteMsg(&hop.HopMessage{Type: hop.HopMessage_CONNECT.Enum(), Peer: util.PeerInfoToPeerV2(peer.AddrInfo{ID: p})})
	}
	if err != nil {
		_ = s.Reset()
		return nil, err
	}
	tags, tag := t.host.ConnManager(), "tdht-circuit "+s.ID()
	tags.Protect(relay, tag)
	c := &circuitConn{Stream: s, lazy: lazy, peer: p, assumed: strings.NewReader(noiseAgreed), release: func() { tags.Unprotect(relay, tag) }}
	c.confirmed = sync.OnceValue(c.confirm)
	return c, nil
}

// circuitConn first reads as if the peer had agreed to Noise, so that the handshake
// leaves at once. The next read checks that the relay and the peer did agree.
type circuitConn struct {
	p2p.Stream
	lazy      io.ReadWriter
	peer      peer.ID
	assumed   *strings.Reader
	confirmed func() error
	limited   bool // is known once confirmed
	release   func()
}

func (c *circuitConn) Write(p []byte) (int, error) { return c.lazy.Write(p) }

func (c *circuitConn) Read(p []byte) (int, error) {
	if c.assumed.Len() > 0 {
		return c.assumed.Read(p)
	}
	if err := c.confirmed(); err != nil {
		return 0, err
	}
	return c.lazy.Read(p)
}

func (c *circuitConn) confirm() error {
	var reply hop.HopMessage
	messages := util.NewDelimitedReader(c.lazy, maxHopReply)
	defer messages.Close()
	if err := messages.ReadMsg(&reply); err != nil {
		return fmt.Errorf("the relay's answer: %w", err)
	}
	if reply.GetType() != hop.HopMessage_STATUS || reply.GetStatus() != hop.Status_OK {
		return fmt.Errorf("the relay refuses the circuit: %s", reply.GetStatus())
	}
	c.limited = reply.GetLimit() != nil
	answer := make([]byte, len(noiseAgreed))
	if _, err := io.ReadFull(c.lazy, answer); err != nil {
		return err
	}
	if string(answer) != noiseAgreed {
		return errors.New("the peer does not speak Noise")
	}
	return nil
}

func (c *circuitConn) Close() error {
	c.release()
	return c.Stream.Close()
}

func (c *circuitConn) LocalMultiaddr() ma.Multiaddr { return c.Conn().LocalMultiaddr() }

func (c *circuitConn) RemoteMultiaddr() ma.Multiaddr {
	return ma.Join(c.Conn().RemoteMultiaddr(), ma.StringCast("/p2p/"+c.Conn().RemotePeer().String()), circuit)
}

func (c *circuitConn) LocalAddr() net.Addr  { return c.netAddr(c.Conn().LocalPeer()) }
func (c *circuitConn) RemoteAddr() net.Addr { return c.netAddr(c.peer) }

func (c *circuitConn) netAddr(end peer.ID) net.Addr {
	return &client.NetAddr{Relay: c.Conn().RemotePeer().String(), Remote: end.String()}
}

// securedCircuit tells the swarm what the upgrader was too early to learn.
type securedCircuit struct {
	transport.CapableConn
	limited bool
}

func (c securedCircuit) Stat() p2p.ConnStats {
	return p2p.ConnStats{Stats: p2p.Stats{Limited: c.limited}}
}

func (c securedCircuit) ConnState() p2p.ConnectionState {
	state := c.CapableConn.ConnState()
	state.Transport = "p2p-circuit"
	return state
}
