package network

import (
	"errors"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
)

// What can keep two running nodes apart. Each text says what to do.
var (
	ErrClock   = errors.New("this machine's clock and the peer's are over an hour apart; set the date and time on both")
	ErrNoPunch = errors.New("the peer is running, but no hole could be punched between its router and this one, and its relay carries no video; " +
		"one of you needs Config.PortMap or a forwarded port, or it needs Config.RelayVia with a node that sets Config.Relay")
)

// Obstacle returns ErrClock or ErrNoPunch if that is why p could not be reached, and
// otherwise nil. failure is the error of the dial or stream, if there was one.
func (n *Network) Obstacle(p peer.ID, failure error) error {
	switch {
	case refusedDates(failure):
		return ErrClock
	case errors.Is(failure, ErrNoPunch), n.host.Network().Connectedness(p) == p2p.Limited:
		return ErrNoPunch
	}
	return nil
}
