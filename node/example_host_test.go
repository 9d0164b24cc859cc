package node_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/libp2p/go-libp2p"

	"github.com/tdht-project/tdht/node"
)

// A program that already has a libp2p host lends it to the node.
func ExampleConfig_host() {
	h, err := libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/udp/0/quic-v1"))
	if err != nil {
		log.Fatal(err)
	}
	defer h.Close()
	dir, err := os.MkdirTemp("", "tdht")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	n, err := node.New(context.Background(), node.Config{Dir: dir, Host: h})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("one identity:", n.PeerID() == h.ID().String())
	if err := n.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("still listening:", len(h.Network().ListenAddresses()) > 0)
	// Output:
	// one identity: true
	// still listening: true
}
