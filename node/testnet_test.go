package node

import (
	"testing"
	"time"

	kad "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

// tardyHost gives each answer just before Kademlia would stop waiting for it.
type tardyHost struct{ host.Host }

func (h tardyHost) SetStreamHandler(id protocol.ID, handle network.StreamHandler) {
	h.Host.SetStreamHandler(id, func(s network.Stream) { handle(tardyStream{s}) })
}

type tardyStream struct{ network.Stream }

func (s tardyStream) Write(p []byte) (int, error) {
	time.Sleep(9 * time.Second)
	return s.Stream.Write(p)
}

func TestABareIDWaitsForASlowTestnet(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		standIn := add(Config{NoShare: true})
		public, err := kad.New(tardyHost{standIn.host}, kad.Mode(kad.ModeServer))
		if err != nil {
			t.Fatal(err)
		}
		defer public.Close()
		cfg := Config{Rendezvous: standIn.Addrs()}
		v, data := publishNoise(t, add(cfg).Node, 1, 1000, time.Second)
		time.Sleep(2 * time.Minute)

		viewer := add(cfg)
		if took := timed(func() { readAt(t, viewer.Node, v.ID, 0, data) }); took < viewer.joinTime() {
			t.Errorf("the stand-in is too fast to show anything: %v", took)
		}
		time.Sleep(2 * time.Minute) // for the stand-in's last answers
	})
}
