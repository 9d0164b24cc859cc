package network

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"syscall"

	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
)

// listen opens every address. Where the port is 0 it prefers the one used last
// time, so that links survive a restart, and then the one that the previous
// address got, so that a firewall has one number to open.
func (n *Network) listen(sw *swarm.Swarm) error {
	remembered, err := load[map[string]uint16](n.cfg.State, portsFile)
	if err != nil {
		log.Warnf("choosing new ports: %v", err)
	}
	ports := map[string]uint16{}
	maps.Copy(ports, remembered)
	var previous uint16
	for _, a := range n.flags.listen {
		if portOf(a) != 0 {
			if _, err := bind(sw, a); err != nil {
				return listenError(a, err)
			}
			continue
		}
		old := remembered[a.String()]
		var port uint16
		for _, try := range slices.Compact(append(slices.DeleteFunc([]uint16{old, previous}, func(p uint16) bool { return p == 0 }), 0)) {
			if port, err = bind(sw, withPort(a, try)); err == nil {
				break
			}
		}
		if err != nil {
			if n.flags.defaultListen && a[0].Code() == ma.P_IP6 {
				log.Debugf("no IPv6: %v", err)
				continue
			}
			return listenError(a, err)
		}
		if old != 0 && port != old {
			log.Warnf("%s port %d is in use, so this node moved to %d and older links may not reach it: set a fixed port with --listen", a[1].Protocol().Name, old, port)
		}
		ports[a.String()], previous = port, port
	}
	n.own.refresh(sw)
	if n.portMap != nil {
		n.startPortMap(sw.ListenAddresses())
	}
	if !maps.Equal(ports, remembered) {
		if err := save(n.cfg.State, portsFile, ports); err != nil {
			log.Warnf("links may not survive a restart, since the ports cannot be saved: %v", err)
		}
	}
	return nil
}

// bind listens on a and returns the port it got.
func bind(sw *swarm.Swarm, a ma.Multiaddr) (uint16, error) {
	before := sw.ListenAddresses()
	if ma.Contains(before, a) {
		return 0, syscall.EADDRINUSE // the QUIC transport would panic
	}
	if err := sw.AddListenAddr(a); err != nil {
		return 0, err
	}
	for _, bound := range sw.ListenAddresses() {
		if !ma.Contains(before, bound) {
			return portOf(bound), nil
		}
	}
	return 0, errors.New("the listener closed at once")
}

// Winsock has numbers of its own, which package syscall's names do not match.
const (
	windowsAccess       = syscall.Errno(10013)
	windowsAddrInUse    = syscall.Errno(10048)
	windowsAddrNotAvail = syscall.Errno(10049)
)

func listenError(a ma.Multiaddr, err error) error {
	port := fmt.Sprintf("%s port %d", a[1].Protocol().Name, portOf(a))
	switch {
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, windowsAddrInUse):
		return fmt.Errorf("%s is already in use: stop the program that has it, or choose another port with Config.Listen", port)
	case errors.Is(err, os.ErrPermission), errors.Is(err, windowsAccess):
		if portOf(a) > 1023 {
			return fmt.Errorf("the system keeps %s from this user: choose another port with Config.Listen", port)
		}
		return fmt.Errorf("this user may not open %s: choose a port above 1023 with Config.Listen", port)
	case errors.Is(err, syscall.EADDRNOTAVAIL), errors.Is(err, windowsAddrNotAvail):
		return fmt.Errorf("%s is not an address of this machine: give Config.Listen one that is, or 0.0.0.0 for all", a[0].Value())
	}
	return fmt.Errorf("cannot listen on %s (%w): choose another address with Config.Listen", a, err)
}

// portOf and withPort take a listenable address.
func portOf(a ma.Multiaddr) uint16 {
	port, _ := strconv.ParseUint(a[1].Value(), 10, 16)
	return uint16(port)
}

func withPort(a ma.Multiaddr, port uint16) ma.Multiaddr {
	return ma.Join(a[:1], ma.StringCast(fmt.Sprintf("/%s/%d", a[1].Protocol().Name, port)), a[2:])
}
