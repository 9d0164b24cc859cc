// Package daemon runs a node together with its gateway, and makes both known
// to the commands that use the same folder.
package daemon

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/net/netutil"

	"github.com/tdht-project/tdht/gateway"
	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/control"
	"github.com/tdht-project/tdht/node"
)

var log = logging.Logger("tdht/gateway")

const (
	// usualHTTP is tried first, because browsers keep remembered positions by port.
	usualHTTP      = "127.0.0.1:8347"
	maxConnections = 1024
	// A viewer takes a WebSocket, and a few connections that are soon idle.
	maxWebConnections = 2048
	webIdle           = 15 * time.Second
)

// A Daemon is a running node and its gateway.
type Daemon struct {
	Node    *node.Node
	Gateway *control.Gateway
	// Client calls this daemon's own API.
	Client *api.Client

	servers  []*server
	closed   chan struct{}
	withdraw func()
}

// Options is what a Daemon needs besides the user's settings.
type Options struct {
	// Unlisted hides the daemon from other commands, which then wait for the
	// folder. It is for one that will be gone in a moment.
	Unlisted bool
	// Swarm, if set, describes the demo for the pages.
	Swarm func() *api.Swarm
	// Dir and Flags are as control.Options has them.
	Dir   string
	Flags [][]string
	// Stop, if set, is called when a command asks the node to stop. It must lead to Close.
	Stop func()
}

// Start returns once the node listens and commands can reach it. ctx bounds only the start.
func Start(ctx context.Context, s config.Settings, o Options) (_ *Daemon, err error) {
	metrics := prometheus.NewRegistry()
	metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	s.Node.Metrics = metrics
	var public net.Listener
	if s.Web != "" {
		if s.Node.NoShare {
			return nil, errors.New("--web serves videos to others, and --no-share forbids that; drop one of them")
		}
		if public, err = listenOn(s.Web, "--web"); err != nil {
			return nil, err
		}
		defer func() {
			if err != nil {
				_ = public.Close()
			}
		}()
		s.Node.Web = addrOf(public)
	} else if s.WebURL != "" {
		return nil, errors.New("--web-url names a proxy in front of --web; add --web with the address that the proxy calls")
	}
	n, err := node.New(ctx, s.Node)
	if err != nil {
		return nil, advice.Error(err)
	}
	d := &Daemon{Node: n, closed: make(chan struct{}), withdraw: func() {}}
	opts := control.Options{WebURL: s.WebURL, Hosts: s.HTTPHosts, Metrics: metrics, Swarm: o.Swarm, Dir: o.Dir, Flags: o.Flags}
	if o.Stop != nil {
		opts.Stop = func() { o.Stop(); <-d.closed }
	}
	if err := d.serve(s.Node.Dir, s.HTTP, opts); err != nil {
		_ = n.Close()
		return nil, err
	}
	if public != nil {
		d.servers = append(d.servers, startServer(netutil.LimitListener(shareFairly(public), maxWebConnections), gateway.New(n, gateway.Options{}), webIdle))
	}
	if o.Unlisted {
		return d, nil
	}
	withdraw, err := api.Advertise(s.Node.Dir, d.Client, func(cause error) {
		log.Warnf("cannot write the API's files (%v); commands such as rm still work, but free some space", cause)
	})
	if err != nil {
		log.Warnf("other commands cannot reach this node (%v); check the folder's space and permissions", err)
		return d, nil
	}
	d.withdraw = withdraw
	return d, nil
}

func (d *Daemon) serve(dir, addr string, opts control.Options) error {
	opts.Token = api.Token(dir)
	opts.Uploads = filepath.Join(dir, "uploads")
	_ = os.RemoveAll(opts.Uploads) // what a killed node was receiving
	listener, err := listen(addr)
	if err != nil {
		return err
	}
	at := addrOf(listener)
	ip := at.Addr()
	opts.Public = !ip.IsLoopback()
	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	opts.Base = "http://" + netip.AddrPortFrom(ip, at.Port()).String()
	if name, _, _ := net.SplitHostPort(addr); name != "" {
		opts.Hosts = append(opts.Hosts, name)
	}
	d.Gateway, d.Client = control.New(d.Node, opts), api.NewClient(opts.Base, opts.Token)
	d.servers = append(d.servers, startServer(netutil.LimitListener(listener, maxConnections), d.Gateway, time.Minute))
	return nil
}

func addrOf(l net.Listener) netip.AddrPort {
	at := l.Addr().(*net.TCPAddr).AddrPort()
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

func listen(addr string) (net.Listener, error) {
	if addr == "" {
		if l, err := net.Listen("tcp", usualHTTP); err == nil {
			return l, nil
		}
		addr = "127.0.0.1:0"
	}
	return listenOn(addr, "--http")
}

// Close ends every request and then stops the node. It is called once.
func (d *Daemon) Close() error {
	defer close(d.closed)
	d.withdraw()
	for _, s := range d.servers {
		s.close()
	}
	return d.Node.Close()
}
