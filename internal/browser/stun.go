package browser

import (
	"context"
	"net"
	"net/url"

	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/pion/stun/v3"
	"golang.org/x/time/rate"
)

// A newcomer asks once for each of its channels, and again every ten seconds or so.
const stunPerSecond, stunBurst = 1000, 1000

// answerSTUN tells whoever sends a binding request where it came from, until ctx ends.
// It closes the socket.
func answerSTUN(ctx context.Context, socket net.PacketConn) {
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() { _ = socket.Close(); close(closed) })
	defer func() { <-closed }()
	pace, buf := rate.NewLimiter(stunPerSecond, stunBurst), make([]byte, 1500)
	for {
		n, from, err := socket.ReadFrom(buf)
		if err != nil {
			return
		}
		if reply := stunReply(buf[:n], from); reply != nil && pace.Allow() {
			_, _ = socket.WriteTo(reply, from) // the asker tries again
		}
	}
}

// stunReply returns nil for anything but a binding request.
func stunReply(packet []byte, from net.Addr) []byte {
	request := &stun.Message{Raw: packet}
	at, isUDP := from.(*net.UDPAddr)
	if !isUDP || request.Decode() != nil || request.Type != stun.BindingRequest {
		return nil
	}
	reply, err := stun.Build(stun.NewTransactionIDSetter(request.TransactionID), stun.BindingSuccess, &stun.XORMappedAddress{IP: at.IP, Port: at.Port})
	if err != nil {
		return nil
	}
	return reply.Raw
}

// stunURLs picks from a node's addresses the first public QUIC one of each family.
// A private one counts if it is the host by which a page was asked for.
func stunURLs(addrs []ma.Multiaddr, pageHost string) []string {
	urls, taken := []string{}, map[int]bool{}
	for _, a := range addrs {
		if len(a) != 3 || a[1].Code() != ma.P_UDP || a[2].Code() != ma.P_QUIC_V1 {
			continue
		}
		family := a[0].Code()
		if !manet.IsPublicAddr(a) {
			if family = ma.P_UDP; a[0].Value() != (&url.URL{Host: pageHost}).Hostname() {
				continue
			}
		}
		if !taken[family] {
			taken[family], urls = true, append(urls, "stun:"+net.JoinHostPort(a[0].Value(), a[1].Value()))
		}
	}
	return urls
}
