package dht

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-msgio"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/dht/internal/pb"
)

const (
	protocolID = "/tdht/records/1.0.0"
	// requestTimeout covers a dial too. Nothing urgent waits for it: see hedgeDelay.
	requestTimeout = 4 * time.Second
	goodbyeTimeout = time.Second

	maxMessage = 384 << 10
	maxPuts    = 64
	maxDrops   = 512
	// maxRecords is the most records of one kind in a response.
	maxRecords = 64
	// maxCloser is the most peers named for one key, and maxPeers in one response.
	maxCloser = 8
	maxPeers  = 64
)

func write(w io.Writer, m proto.Message) error {
	raw, err := proto.Marshal(m)
	if err != nil {
		return err
	}
	return msgio.NewVarintWriter(w).WriteMsg(raw)
}

// read counts the message against the host's memory limits, for as long as s is open.
func read(s network.Stream, m proto.Message) error {
	reader := msgio.NewVarintReaderSize(s, maxMessage)
	size, err := reader.NextMsgLen()
	if err == nil && size >= 0 && size <= maxMessage {
		err = s.Scope().ReserveMemory(size, network.ReservationPriorityAlways)
	}
	if err != nil {
		return err
	}
	raw, err := reader.ReadMsg()
	defer reader.ReleaseMsg(raw)
	switch {
	case errors.Is(err, msgio.ErrMsgTooLarge):
		return errOversized
	case err != nil:
		return err
	case proto.Unmarshal(raw, m) != nil:
		return errMalformed
	}
	return nil
}

// call sends one request on a stream of its own.
func (d *DHT) call(ctx context.Context, p peer.ID, req *pb.Request) (*pb.Response, error) {
	resp, err := d.try(ctx, p, req)
	if errors.Is(err, errStaleConn) {
		return d.try(ctx, p, req)
	}
	return resp, err
}

// errStaleConn means that a connection was silent although its peer has made a
// newer one. The peer has restarted, and libp2p would go on preferring the old.
var errStaleConn = errors.New("the connection is dead")

func (d *DHT) try(parent context.Context, p peer.ID, req *pb.Request) (*pb.Response, error) {
	ctx, cancel := context.WithTimeout(network.WithAllowLimitedConn(parent, "records"), requestTimeout)
	defer cancel()
	s, err := d.host.NewStream(ctx, p, protocolID)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	var resp pb.Response
	if err = write(s, req); err == nil {
		_ = s.CloseWrite()
		err = read(s, &resp)
	}
	if err == nil && (len(resp.Records) > 2*maxRecords+len(kinds) || len(resp.Closer) > maxPeers || max(len(resp.Previous), len(resp.Next)) > replicas) {
		err = errOversized
	}
	if err != nil {
		d.refuse(err)
		_ = s.Reset()
		newer := func(c network.Conn) bool { return c.Stat().Opened.Sub(s.Conn().Stat().Opened) > settleDelay }
		if ctx.Err() != nil && parent.Err() == nil && slices.ContainsFunc(d.host.Network().ConnsToPeer(p), newer) {
			_ = s.Conn().Close()
			err = errStaleConn
		}
		return nil, err
	}
	_ = s.Close()
	return &resp, nil
}

// refuse counts err if it is the sender's doing, and not the network's.
func (d *DHT) refuse(err error) {
	if errors.Is(err, errOversized) || errors.Is(err, errMalformed) {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.stats.Dropped.count(err)
	}
}

func (d *DHT) encodePeers(list []contact) (peers []*pb.Peer) {
	for _, c := range list {
		if addrs := encodeAddrs(d.host.Peerstore().Addrs(c.id)); len(addrs) > 0 {
			peers = append(peers, &pb.Peer{Id: []byte(c.id), Addrs: addrs})
		}
	}
	return peers
}

// learnPeers returns those of the peers named by from that we can dial.
func (d *DHT) learnPeers(from peer.ID, peers []*pb.Peer) (list []contact) {
	for _, p := range peers {
		if id, err := peer.IDFromBytes(p.GetId()); err == nil && d.learn(from, peer.AddrInfo{ID: id, Addrs: decodeAddrs(p.GetAddrs())}) {
			list = append(list, contactOf(id))
		}
	}
	return list
}

// learn reports whether there is a way to reach the peer that from named.
func (d *DHT) learn(from peer.ID, info peer.AddrInfo) bool {
	if info.ID == d.host.ID() {
		return false
	}
	d.cfg.Learn(from, info)
	return d.connected(info.ID) || len(d.host.Peerstore().Addrs(info.ID)) > 0
}

func (d *DHT) connected(p peer.ID) bool {
	return d.host.Network().Connectedness(p) != network.NotConnected
}
