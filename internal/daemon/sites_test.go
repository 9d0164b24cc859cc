package daemon

import (
	"net"
	"net/netip"
	"testing"
)

// door is a listener whose callers are made up.
type door struct {
	net.Listener
	waiting []net.Conn
}

func (d *door) Accept() (net.Conn, error) {
	if len(d.waiting) == 0 {
		return nil, net.ErrClosed
	}
	next := d.waiting[0]
	d.waiting = d.waiting[1:]
	return next, nil
}

type caller struct {
	net.Conn
	ip string
}

func (caller) Close() error { return nil }

func (c caller) RemoteAddr() net.Addr {
	return net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.MustParseAddr(c.ip), 1))
}

func TestOneSiteCannotTakeEveryConnection(t *testing.T) {
	d := &door{}
	l := shareFairly(d)
	call := func(ip string) net.Conn {
		d.waiting = []net.Conn{caller{ip: ip}}
		conn, _ := l.Accept()
		return conn
	}
	for _, site := range [][3]string{{"192.0.2.1", "::ffff:192.0.2.1", "192.0.2.2"}, {"2001:db8::1", "2001:db8:0:ff::2", "2001:db8:0:100::1"}} {
		var last net.Conn
		for range maxSiteConnections {
			last = call(site[0])
		}
		if last == nil || call(site[1]) != nil || call(site[2]) == nil {
			t.Fatalf("the limit is wrong for %v", site)
		}
		_, _ = last.Close(), last.Close()
		if call(site[1]) == nil || call(site[1]) != nil {
			t.Errorf("closing a connection of %s did not free one place", site[0])
		}
	}
	for range maxSiteConnections + 1 {
		if call("127.0.0.1") == nil || call("10.0.0.1") == nil {
			t.Fatal("a proxy was limited")
		}
	}
}
