package network

import (
	"slices"
	"testing"

	kad "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/peer"
)

// serveKademlia makes n a stand-in for a server of the public DHT.
func serveKademlia(t *testing.T, n *Network) *kad.IpfsDHT {
	t.Helper()
	dht, err := kad.New(n.host, kad.Mode(kad.ModeServer))
	must(t, err)
	t.Cleanup(func() { must(t, dht.Close()) })
	return dht
}

func TestTestnetNodesMeet(t *testing.T) {
	t.Parallel()
	standIn := joined(t, Config{})
	public := serveKademlia(t, standIn)
	cfg := Config{Testnet: true, Rendezvous: flagFor(standIn.info())}
	a, b := joined(t, cfg), joined(t, cfg)
	cfg.NoShare = true
	quiet := joined(t, cfg)
	listed := func(n *Network) bool {
		providers, err := public.ProviderStore().GetProviders(t.Context(), rendezvousKey().Hash())
		must(t, err)
		return slices.ContainsFunc(providers, func(p peer.AddrInfo) bool { return p.ID == n.host.ID() })
	}
	eventually(t, "both are listed and have met", func() bool { return listed(a) && listed(b) && a.connected(b.host.ID()) })
	must(t, quiet.meetOnce(quiet.flags.rendezvous))
	if !quiet.connected(a.host.ID()) || listed(quiet) {
		t.Errorf("the no-share node: has met another %v, is listed %v", quiet.connected(a.host.ID()), listed(quiet))
	}
	<-quiet.Entered()
	if public.RoutingTable().Size() != 0 {
		t.Error("a testnet node serves the public DHT")
	}

	must(t, a.Close())
	on, _ := load[[]acquaintance](a.cfg.State, testnetPeersFile)
	off, _ := load[[]acquaintance](a.cfg.State, peersFile)
	if len(on) == 0 || len(off) != 0 {
		t.Errorf("remembers %d peers for --testnet and %d without", len(on), len(off))
	}
}

func TestRendezvousKeyIsFixed(t *testing.T) {
	if got := rendezvousKey().String(); got != "bafkreichprhqdlnkm6h7g6tm7im55o6ldbjtqc7u6hu7etce4yl3ftl3fe" {
		t.Errorf("the key is now %s, which would split the testnet", got)
	}
}
