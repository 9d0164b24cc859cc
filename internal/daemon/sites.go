package daemon

import (
	"net"
	"net/netip"
	"sync"
)

// maxSiteConnections is for one public IPv4 address or IPv6 /56. A class behind
// one router needs about three for each viewer.
const maxSiteConnections = 256

// fairListener closes a site's connections beyond its share. Private addresses are
// exempt, since a proxy has one.
type fairListener struct {
	net.Listener
	mu   sync.Mutex
	open map[netip.Prefix]int
}

func shareFairly(l net.Listener) net.Listener {
	return &fairListener{Listener: l, open: map[netip.Prefix]int{}}
}

func (l *fairListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		from, _ := netip.ParseAddrPort(conn.RemoteAddr().String())
		ip := from.Addr().Unmap()
		if !ip.IsGlobalUnicast() || ip.IsPrivate() {
			return conn, nil
		}
		site, _ := ip.Prefix(min(56, ip.BitLen()))
		counted := countedConn{conn, sync.OnceFunc(func() { l.count(site, -1) })}
		if l.count(site, 1) <= maxSiteConnections {
			return counted, nil
		}
		_ = counted.Close()
	}
}

func (l *fairListener) count(site netip.Prefix, change int) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	n := l.open[site] + change
	if l.open[site] = n; n == 0 {
		delete(l.open, site)
	}
	return n
}

type countedConn struct {
	net.Conn
	closed func()
}

func (c countedConn) Close() error {
	c.closed()
	return c.Conn.Close()
}
