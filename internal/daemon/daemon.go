// Package daemon runs a node together with its gateway, and makes both known
// to the commands that use the same folder.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/net/netutil"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/gateway"
	"github.com/tdht-project/tdht/node"
)

var log = logging.Logger("tdht/gateway")

const (
	// usualHTTP is tried first, because browsers keep remembered positions by port.
	usualHTTP      = "127.0.0.1:8347"
	maxConnections = 1024
	// drainTime is how long requests get to end after they are cancelled.
	drainTime = 500 * time.Millisecond
)

// A Daemon is a running node and its gateway.
type Daemon struct {
	Node    *node.Node
	Gateway *gateway.Gateway
	// Client calls this daemon's own API.
	Client *api.Client

	server   *http.Server
	cancel   context.CancelFunc
	served   chan struct{}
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
	// Dir and Flags are as gateway.Options has them.
	Dir   string
	Flags [][]string
	// Stop, if set, is called when a command asks the node to stop. It must lead to Close.
	Stop func()
}

// Start returns once the node listens and commands can reach it. ctx bounds only the start.
func Start(ctx context.Context, s config.Settings, o Options) (*Daemon, error) {
	metrics := prometheus.NewRegistry()
	metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	s.Node.Metrics = metrics
	n, err := node.New(ctx, s.Node)
	if err != nil {
		return nil, err
	}
	d := &Daemon{Node: n, served: make(chan struct{}), closed: make(chan struct{}), withdraw: func() {}}
	opts := gateway.Options{Hosts: s.HTTPHosts, NoShare: s.Node.NoShare, Metrics: metrics, Swarm: o.Swarm, Dir: o.Dir, Flags: o.Flags}
	if o.Stop != nil {
		opts.Stop = func() { o.Stop(); <-d.closed }
	}
	if err := d.serve(s.Node.Dir, s.HTTP, opts); err != nil {
		_ = n.Close()
		return nil, err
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

func (d *Daemon) serve(dir, addr string, opts gateway.Options) error {
	opts.Token = api.Token(dir)
	opts.Uploads = filepath.Join(dir, "uploads")
	_ = os.RemoveAll(opts.Uploads) // what a killed node was receiving
	listener, err := listen(addr)
	if err != nil {
		return err
	}
	at := listener.Addr().(*net.TCPAddr).AddrPort()
	ip := at.Addr().Unmap()
	opts.Public = !ip.IsLoopback()
	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	opts.Base = "http://" + netip.AddrPortFrom(ip, at.Port()).String()
	if name, _, _ := net.SplitHostPort(addr); name != "" {
		opts.Hosts = append(opts.Hosts, name)
	}
	d.Gateway, d.Client = gateway.New(d.Node, opts), api.NewClient(opts.Base, opts.Token)
	requests, cancel := context.WithCancel(context.Background())
	d.cancel = cancel
	d.server = &http.Server{
		Handler:           d.Gateway,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(logging.SlogHandler().WithAttrs([]slog.Attr{slog.String("logger", "tdht/gateway")}), slog.LevelWarn),
	}
	go func() {
		defer close(d.served)
		if err := d.server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
			log.Errorf("the gateway stopped: %v; restart the node", err)
		}
	}()
	return nil
}

func listen(addr string) (net.Listener, error) {
	if addr == "" {
		if l, err := net.Listen("tcp", usualHTTP); err == nil {
			return l, nil
		}
		addr = "127.0.0.1:0"
	}
	l, err := net.Listen("tcp", addr)
	if op := new(net.OpError); errors.As(err, &op) {
		err = fmt.Errorf("cannot serve HTTP on %s (%w); choose another address or port with --http", addr, op.Err)
	}
	return l, err
}

// Close ends every request and then stops the node. It is called once.
func (d *Daemon) Close() error {
	defer close(d.closed)
	d.withdraw()
	d.cancel()
	ctx, cancel := context.WithTimeout(context.Background(), drainTime)
	defer cancel()
	_ = d.server.Shutdown(ctx)
	_ = d.server.Close() // paused players never finish by themselves
	<-d.served
	return d.Node.Close()
}
