package network

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	mafmt "github.com/multiformats/go-multiaddr-fmt"
	manet "github.com/multiformats/go-multiaddr/net"
)

// flags is the parsed form of a Config's addresses.
type flags struct {
	listen                          []ma.Multiaddr // empty: only through a relay
	defaultListen                   bool
	announce                        []ma.Multiaddr
	bootstrap, rendezvous, relayVia []peer.AddrInfo
}

var (
	circuit       = ma.StringCast("/p2p-circuit")
	quicOrTCP     = mafmt.Or(mafmt.And(mafmt.Base(ma.P_UDP), mafmt.Base(ma.P_QUIC_V1)), mafmt.Base(ma.P_TCP))
	listenable    = mafmt.And(mafmt.IP, quicOrTCP)
	dialable      = mafmt.Or(listenable, mafmt.And(mafmt.DNS, quicOrTCP), mafmt.Base(ma.P_DNSADDR))
	defaultListen = []string{"/ip4/0.0.0.0/udp/0/quic-v1", "/ip4/0.0.0.0/tcp/0", "/ip6/::/udp/0/quic-v1", "/ip6/::/tcp/0"}
)

func parseFlags(cfg Config) (f flags, err error) {
	listen := cfg.Listen
	if len(listen) == 0 {
		listen, f.defaultListen = defaultListen, true
	}
	for _, s := range listen {
		a, err := ma.NewMultiaddr(strings.TrimSpace(s))
		switch {
		case err == nil && a.Equal(circuit): // every node accepts relayed connections
		case err != nil || !listenable.Matches(a):
			return f, fmt.Errorf("Config.Listen %q is not an address to listen on: write it like /ip4/0.0.0.0/udp/4001/quic-v1 or /ip4/0.0.0.0/tcp/4001", s)
		case !ma.Contains(f.listen, a):
			f.listen = append(f.listen, a)
		}
	}
	for _, s := range cfg.Announce {
		a, err := ma.NewMultiaddr(strings.TrimSpace(s))
		if err != nil || !dialable.Matches(a) || manet.IsIPUnspecified(a) {
			return f, fmt.Errorf("Config.Announce %q is not an address that peers can dial: write it like /ip4/192.0.2.1/udp/4001/quic-v1 or /dns4/video.example.org/tcp/4001", s)
		}
		f.announce = append(f.announce, a)
	}
	if f.bootstrap, err = parsePeers("Config.Bootstrap", cfg.Bootstrap); err != nil {
		return f, err
	}
	if f.rendezvous, err = parsePeers("Config.Rendezvous", cfg.Rendezvous); err != nil {
		return f, err
	}
	if f.relayVia, err = parsePeers("Config.RelayVia", cfg.RelayVia); err != nil {
		return f, err
	}
	for _, relay := range f.relayVia {
		if slices.ContainsFunc(relay.Addrs, isRelayed) {
			return f, errors.New("Config.RelayVia names a relayed address: give the relay's own, without /p2p-circuit")
		}
	}
	switch {
	case cfg.Relay && cfg.NoShare:
		return f, errors.New("Config.Relay uploads for others and Config.NoShare uploads nothing: drop one of them")
	case cfg.Relay && len(f.listen) == 0:
		return f, errors.New("Config.Relay needs a port of its own: add a QUIC or TCP address to Config.Listen")
	}
	return f, nil
}

// parsePeers groups addresses by peer, in the order given.
func parsePeers(field string, addrs []string) ([]peer.AddrInfo, error) {
	var peers []peer.AddrInfo
	for _, s := range addrs {
		info, err := peer.AddrInfoFromString(strings.TrimSpace(s))
		if err != nil || len(info.Addrs) == 0 || !usable(info.Addrs[0]) {
			return nil, fmt.Errorf("%s %q is not a peer's address: copy one that the peer prints, like /ip4/192.0.2.1/udp/4001/quic-v1/p2p/12D3KooW…", field, s)
		}
		if i := slices.IndexFunc(peers, func(p peer.AddrInfo) bool { return p.ID == info.ID }); i >= 0 {
			peers[i].Addrs = append(peers[i].Addrs, info.Addrs...)
		} else {
			peers = append(peers, *info)
		}
	}
	return peers, nil
}
