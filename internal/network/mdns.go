package network

import (
	"context"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/p2p/discovery/mdns"
)

const (
	mdnsService  = "_tdht._udp"
	mdnsDiallers = 8
	// mdnsBacklog holds a large class. Nodes beyond it are met through the DHT.
	mdnsBacklog = 128
)

// lan is one run of mDNS, with the goroutines that dial what it finds.
type lan struct {
	service mdns.Service
	found   chan peer.AddrInfo
	cancel  context.CancelFunc
}

func (l *lan) HandlePeerFound(info peer.AddrInfo) {
	select {
	case l.found <- info:
	default:
	}
}

func (k *keeper) startMDNS() {
	if !k.cfg.MDNS {
		return
	}
	l := &lan{found: make(chan peer.AddrInfo, mdnsBacklog)}
	l.service = mdns.NewMdnsService(k.host, mdnsService, l)
	if err := l.service.Start(); err != nil {
		log.Warnf("--mdns finds nobody until this machine joins a network: %v", err)
		_ = l.service.Close()
		return
	}
	var ctx context.Context
	ctx, l.cancel = context.WithCancel(k.ctx)
	for range mdnsDiallers {
		k.tasks.Go(func() {
			for {
				select {
				case info := <-l.found:
					k.greet(ctx, info)
				case <-ctx.Done():
					return
				}
			}
		})
	}
	k.lan = l
}

func (k *keeper) stopMDNS() {
	if k.lan != nil {
		k.lan.cancel()
		_ = k.lan.service.Close()
		k.lan = nil
	}
}

// greet dials a node that announced itself on the LAN.
func (n *Network) greet(ctx context.Context, info peer.AddrInfo) {
	source := private
	if !n.listensBeyondLoopback() {
		source = loopback
	}
	n.host.Peerstore().AddAddrs(info.ID, n.gate.admit(source, info.ID, info.Addrs), peerstore.AddressTTL)
	n.clearBackoff(info.ID)
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	if err := n.host.Connect(ctx, peer.AddrInfo{ID: info.ID}); err != nil {
		log.Debugf("LAN peer %s: %s", info.ID, oneLine(err))
	}
}
