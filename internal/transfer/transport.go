package transfer

import (
	"context"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/unit"
)

// Stream is a reliable, ordered stream of bytes to and from one peer.
type Stream interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
	// Reset ends both directions at once. Abandon ends the connection too, which
	// has stopped answering and would be used for the next stream.
	Reset() error
	Abandon()
	Peer() peer.ID
	Stats() Stats
	// Reserve counts a buffer against the node's memory for strangers.
	Reserve(bytes int) (release func(), err error)
}

// Stats describe a stream's connection. The figures are zero if the transport has none.
type Stats struct {
	// RTT is the least round trip so far, and Queue by how much the present one exceeds it.
	RTT, Queue time.Duration
	// Sent and Lost count this end's packets.
	Sent, Lost uint64
	Relayed    bool
	// Hosted says that the peer is a browser whose page this node serves, and which has no other origin.
	Hosted bool
	// Site names the public address that an incoming stream comes from, if there is one.
	Site string
}

// Transport opens and accepts the streams of the transfer protocol. Its errors, and
// those of its streams, wrap ErrBusy where a connection was refused for want of room.
type Transport interface {
	Self() peer.ID
	// Open returns a stream as soon as it can be written to. ctx bounds only the dial.
	Open(ctx context.Context, p peer.ID) (Stream, error)
	// OpenFurther is Open on a further connection to p, which ends with the stream.
	OpenFurther(ctx context.Context, p peer.ID) (Stream, error)
	// Serve sets the handler of incoming streams, which must not block; nil removes it.
	Serve(func(Stream))
	Connected(peer.ID) bool
	// Contact returns where this node, or a connected peer, can be dialled now, and
	// its reach. claimed are the addresses that the peer gave for itself, if any.
	Contact(p peer.ID, claimed []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach)
	// Introduce prepares callee's NAT for a dial from caller. It does not block.
	Introduce(caller, callee peer.ID)
	// Learn takes addresses on the word of a peer, or of the user if from is empty.
	Learn(from peer.ID, info peer.AddrInfo)
}
