package node

import (
	"context"
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"

	"github.com/tdht-project/tdht/internal/network"
)

// Host returns the libp2p host in use, on which the caller may run protocols of its
// own. Unless it is Config.Host, the node closes it, and may close its connections
// when they run short: protect those that matter with its ConnManager.
func (n *Node) Host() host.Host {
	if n.cfg.Host != nil {
		return n.cfg.Host
	}
	return n.net.Host()
}

func (c *Config) validateHost() error {
	if c.Host == nil {
		return nil
	}
	for _, field := range []struct {
		name string
		set  bool
	}{
		{"Listen", len(c.Listen) > 0}, {"Announce", len(c.Announce) > 0}, {"PortMap", c.PortMap},
		{"Relay", c.Relay}, {"RelayVia", len(c.RelayVia) > 0}, {"MaxPeers", c.MaxPeers != 0}, {"Offline", c.Offline},
	} {
		if field.set {
			return fmt.Errorf("cannot use Config.%s with Config.Host: give the host that option instead", field.name)
		}
	}
	if c.hostKey() == nil {
		return errors.New("the peerstore of Config.Host lacks its private key, with which the node signs")
	}
	return nil
}

// hostKey returns nil without a Host.
func (c *Config) hostKey() crypto.PrivKey {
	if c.Host == nil {
		return nil
	}
	return c.Host.Peerstore().PrivKey(c.Host.ID())
}

func (c *Config) borrowHost(ctx context.Context, cfg network.Config) (*network.Network, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return network.Borrow(c.Host, cfg)
}
