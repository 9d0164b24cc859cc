package node_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/tdht-project/tdht/node"
)

// temporaryNode starts a node that only this machine can reach, in a folder that stop removes.
func temporaryNode() (n *node.Node, stop func()) {
	dir, err := os.MkdirTemp("", "tdht")
	if err != nil {
		log.Fatal(err)
	}
	n, err = node.New(context.Background(), node.Config{Dir: dir, Listen: []string{"/ip4/127.0.0.1/udp/0/quic-v1"}})
	if err != nil {
		log.Fatal(err)
	}
	return n, func() { n.Close(); os.RemoveAll(dir) }
}

// One node publishes, and another plays with nothing but the link.
func Example() {
	ctx := context.Background()
	origin, stopOrigin := temporaryNode()
	defer stopOrigin()
	video, err := origin.PublishReader(ctx, "film.bin", strings.NewReader("a very short film"), node.PublishOptions{})
	if err != nil {
		log.Fatal(err)
	}

	viewer, stopViewer := temporaryNode()
	defer stopViewer()
	r, err := viewer.Open(ctx, video.Link)
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Fatal(err)
	}
	// Output: a very short film
}

func ExampleNode_Events() {
	ctx := context.Background()
	origin, stopOrigin := temporaryNode()
	defer stopOrigin()
	video, err := origin.PublishReader(ctx, "film.bin", strings.NewReader("a very short film"), node.PublishOptions{})
	if err != nil {
		log.Fatal(err)
	}

	viewer, stopViewer := temporaryNode()
	defer stopViewer()
	events := viewer.Events(ctx) // kept from here on
	if _, err := viewer.Resolve(ctx, video.Link); err != nil {
		log.Fatal(err)
	}
	for e := range events {
		switch e.Kind {
		case node.EventReach:
			fmt.Println("links reach this", e.Scope)
		case node.EventPartnerJoined:
			fmt.Println("fetching from the origin:", e.PeerID == origin.PeerID())
		case node.EventStarted:
			fmt.Println("ready to play:", e.Video == video.ID)
			return
		}
	}
	// Output:
	// links reach this machine
	// fetching from the origin: true
	// ready to play: true
}

// A private video's link is passed on twice: to a friend, and to a mirror that cannot watch.
func ExampleParseLink() {
	n, stop := temporaryNode()
	defer stop()
	video, err := n.PublishReader(context.Background(), "film.bin", strings.NewReader("a family film"), node.PublishOptions{Private: true})
	if err != nil {
		log.Fatal(err)
	}
	link, err := node.ParseLink("Look at this: " + video.Link)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the same video:", link.ID == video.ID)

	link.Start = 90 * time.Second
	fmt.Println("the friend's has a time and a key:", strings.HasSuffix(link.String(), "?t=90#"+link.Key))
	link.Key = ""
	fmt.Println("the mirror's has a key:", strings.Contains(link.String(), "#"))
	// Output:
	// the same video: true
	// the friend's has a time and a key: true
	// the mirror's has a key: false
}
