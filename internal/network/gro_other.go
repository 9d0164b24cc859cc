//go:build !linux

package network

import "net"

func (*prompt) listenUDP(family string, addr *net.UDPAddr) (net.PacketConn, error) {
	return net.ListenUDP(family, addr)
}
