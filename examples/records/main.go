// Records shows package dht on plain libp2p hosts, with no tdht node. A viewer
// says that it is half an hour into a film; another host, which knows only a
// third, asks who holds two positions.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/temporal"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

type member struct {
	host host.Host
	dht  *dht.DHT
}

// join starts a host on loopback and, if via is not nil, enters the network there.
func join(ctx context.Context, via *member) (*member, error) {
	h, err := libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"))
	if err != nil {
		return nil, err
	}
	d, err := dht.New(h, dht.Config{})
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	m := &member{h, d}
	if via != nil {
		known := via.dht.Arrival()
		if err := h.Connect(ctx, peer.AddrInfo{ID: via.host.ID(), Addrs: via.host.Addrs()}); err != nil {
			return nil, errors.Join(err, m.close())
		}
		<-known // from here on, via names this host to others
	}
	return m, nil
}

func (m *member) close() error { return errors.Join(m.dht.Close(), m.host.Close()) }

func run(ctx context.Context, out io.Writer) error {
	hub, err := join(ctx, nil)
	if err != nil {
		return err
	}
	defer hub.close()
	viewer, err := join(ctx, hub)
	if err != nil {
		return err
	}
	defer viewer.close()
	seeker, err := join(ctx, hub)
	if err != nil {
		return err
	}
	defer seeker.close()

	film := []byte("any identifier")
	var updates temporal.Updater // a player would call Step as it plays, pauses and seeks
	if record, due := updates.Step(0, temporal.Position(30*time.Minute), 1, temporal.DefaultInterval); due {
		if err := viewer.dht.Announce(film, record); err != nil {
			return err
		}
	}

	for _, at := range []time.Duration{30 * time.Minute, 10 * time.Minute} {
		found := 0
		for h := range seeker.dht.Lookup(ctx, dht.Query{Video: film, At: temporal.Position(at)}) {
			fmt.Fprintf(out, "%v: %s is %s\n", at, h.Peer, h.Record.Kind)
			found++
		}
		if found == 0 {
			fmt.Fprintf(out, "%v: nobody\n", at)
		}
	}
	return nil
}
