package dht

import (
	"bytes"
	"context"
	"errors"

	kaddht "github.com/libp2p/go-libp2p-kad-dht"
	kadpb "github.com/libp2p/go-libp2p-kad-dht/pb"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-msgio"
)

const (
	kadProtocol = "/tdht/kad/1.0.0"
	// maxKadRequest is ample for FIND_NODE and PING. The library would buffer 4 MiB
	// on every stream, outside the host's memory limits.
	maxKadRequest = 1 << 10
)

// startKademlia leaves out the library's own refresh, whose walks wait for dead
// peers and cannot say who named an address. explore does that job. It also
// leaves out the trial query to each new peer, which costs kilobytes just when a
// video is starting: identified fills the table, and suspect empties it.
func (d *DHT) startKademlia() (err error) {
	mode := kaddht.ModeAutoServer
	if d.cfg.Client {
		mode = kaddht.ModeClient
	}
	d.kad, err = kaddht.New(boundedHost{d.host}, kaddht.V1ProtocolOverride(kadProtocol), kaddht.ProtocolPrefix("/tdht"),
		kaddht.Mode(mode), kaddht.BucketSize(bucketSize), kaddht.LookupCheckConcurrency(0), kaddht.DisableAutoRefresh(),
		kaddht.DisableProviders(), kaddht.DisableValues(), kaddht.RoutingTablePersistence(0))
	if err != nil {
		return err
	}
	if d.finder, err = kadpb.NewProtocolMessenger(d.kad.MessageSender()); err != nil {
		return errors.Join(err, d.stopKademlia())
	}
	return nil
}

// stopKademlia also takes back what the library leaves on the host: its handler,
// and the protection of the peers in its table.
func (d *DHT) stopKademlia() error {
	err := d.kad.Close()
	d.host.RemoveStreamHandler(kadProtocol)
	table := d.kad.RoutingTable()
	for _, p := range table.ListPeers() {
		table.RemovePeer(p)
	}
	return err
}

// boundedHost gives Kademlia streams that refuse long messages.
type boundedHost struct{ host.Host }

func (h boundedHost) SetStreamHandler(id protocol.ID, handle network.StreamHandler) {
	h.Host.SetStreamHandler(id, func(s network.Stream) { handle(newBoundedStream(s, maxKadRequest)) })
}

func (h boundedHost) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (network.Stream, error) {
	s, err := h.Host.NewStream(ctx, p, ids...)
	if err != nil {
		return nil, err
	}
	return newBoundedStream(s, maxMessage), nil
}

// boundedStream passes on each message once it has come whole and within the limit.
type boundedStream struct {
	network.Stream
	messages msgio.Reader
	unread   bytes.Buffer
}

func newBoundedStream(s network.Stream, limit int) *boundedStream {
	return &boundedStream{Stream: s, messages: msgio.NewVarintReaderSize(s, limit)}
}

func (s *boundedStream) Read(p []byte) (int, error) {
	if s.unread.Len() == 0 {
		raw, err := s.messages.ReadMsg()
		defer s.messages.ReleaseMsg(raw)
		if err != nil {
			return 0, err
		}
		s.unread = bytes.Buffer{} // an idle stream keeps no more than its last message
		if err := msgio.NewVarintWriter(&s.unread).WriteMsg(raw); err != nil {
			return 0, err
		}
	}
	return s.unread.Read(p)
}
