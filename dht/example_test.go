package dht_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/temporal"
)

func newMember() (h host.Host, d *dht.DHT, stop func()) {
	h, err := libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"))
	if err != nil {
		log.Fatal(err)
	}
	if d, err = dht.New(h, dht.Config{}); err != nil {
		log.Fatal(err)
	}
	return h, d, func() { d.Close(); h.Close() }
}

// One host says which minutes of a film it stores, and another looks for two positions.
func Example() {
	ctx := context.Background()
	holderHost, holder, stopHolder := newMember()
	defer stopHolder()
	seekerHost, seeker, stopSeeker := newMember()
	defer stopSeeker()
	met := seeker.Arrival()
	if err := seekerHost.Connect(ctx, *host.InfoFromHost(holderHost)); err != nil {
		log.Fatal(err)
	}
	<-met

	film := []byte("any identifier")
	firstTenMinutes := temporal.Run{End: temporal.Position(10 * time.Minute).Segment()}
	err := holder.Announce(film, temporal.Record{Kind: temporal.Stored, Segments: []temporal.Run{firstTenMinutes}})
	if err != nil {
		log.Fatal(err)
	}

	held := func(at time.Duration) bool {
		for h := range seeker.Lookup(ctx, dht.Query{Video: film, At: temporal.Position(at)}) {
			return h.Peer == holderHost.ID()
		}
		return false
	}
	for tries := 0; tries < 100 && !held(0); tries++ {
		time.Sleep(50 * time.Millisecond) // the record is placed in the background
	}
	fmt.Println("minute 5:", held(5*time.Minute))
	fmt.Println("minute 50:", held(50*time.Minute))
	// Output:
	// minute 5: true
	// minute 50: false
}
