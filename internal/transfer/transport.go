package transfer

import (
	"context"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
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
	// RTT returns the least round trip so far, or 0 if that is unknown.
	RTT() time.Duration
	// Reserve counts a buffer against the node's memory for strangers.
	Reserve(bytes int) (release func(), err error)
}

// Transport opens and accepts the streams of the transfer protocol.
type Transport interface {
	Self() peer.ID
	// Open returns a stream as soon as it can be written to. ctx bounds only the dial.
	Open(ctx context.Context, p peer.ID) (Stream, error)
	// Serve sets the handler of incoming streams, which must not block; nil removes it.
	Serve(func(Stream))
	Connected(peer.ID) bool
	// Addrs returns where this node, or another, can be dialled.
	Addrs(peer.ID) []ma.Multiaddr
	// Learn takes addresses on the word of a peer, or of the user if from is empty.
	Learn(from peer.ID, info peer.AddrInfo)
}
