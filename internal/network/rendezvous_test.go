package network

import (
	"slices"
	"testing"
	"time"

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
		providers, err := public.ProviderStore().GetProviders(t.Context(), rendezvousKey(rendezvousName).Hash())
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
	if got := rendezvousKey(rendezvousName).String(); got != "bafkreichprhqdlnkm6h7g6tm7im55o6ldbjtqc7u6hu7etce4yl3ftl3fe" {
		t.Errorf("the key is now %s, which would split the testnet", got)
	}
}

// Whenever a newcomer searches, it finds whoever made its last visit in time.
func TestHourlyKeysLeaveNoGap(t *testing.T) {
	hour := time.Unix(500_000*3600, 0)
	if got := venuesAt(hour, false, false)[1].name; got != "/tdht/testnet/1/500000" {
		t.Errorf("the key is now %s, which would split the testnet", got)
	}
	met := func(provided, searched time.Time) (keys int) {
		for _, s := range venuesAt(searched, false, true) {
			if s.search > 0 && slices.ContainsFunc(venuesAt(provided, true, false), func(p venue) bool { return p.provide && p.name == s.name }) {
				keys++
			}
		}
		return keys
	}
	for visit := hour; visit.Before(hour.Add(time.Hour)); visit = visit.Add(time.Minute) {
		if met(visit, visit) != 3 || met(visit, visit.Add(meetEvery+MeetTimeout)) != 3 {
			t.Errorf("a relay that visited at minute %d is missed", visit.Minute())
		}
		if met(visit, visit.Add(2*time.Hour)) != 1 {
			t.Errorf("a visit at minute %d still counts two hours later", visit.Minute())
		}
	}
}

func TestTheDeadDoNotHideTheLiving(t *testing.T) {
	t.Parallel()
	standIn := joined(t, Config{})
	records := serveKademlia(t, standIn).ProviderStore()
	list := func(name string, p peer.AddrInfo) {
		must(t, records.AddProvider(t.Context(), rendezvousKey(name).Hash(), p))
	}
	meets := func(other *Network) bool {
		n := joined(t, Config{Rendezvous: flagFor(standIn.info()), NoShare: true})
		<-n.Entered()
		return n.connected(other.host.ID())
	}
	released := joined(t, Config{})
	if list(rendezvousName, released.info()); !meets(released) {
		t.Error("a node under the fixed key was not met")
	}

	gone := joined(t, Config{Listen: onLoopback[1:]})
	closed := gone.Addrs()
	must(t, gone.Close())
	for range 512 {
		_, id := newKey(t)
		list(rendezvousName, peer.AddrInfo{ID: id, Addrs: closed})
	}
	living := joined(t, Config{Rendezvous: flagFor(standIn.info())})
	hourly := rendezvousKey(venuesAt(time.Now().Add(time.Minute), false, false)[1].name).Hash()
	eventually(t, "the living node is listed", func() bool {
		providers, err := records.GetProviders(t.Context(), hourly)
		return err == nil && len(providers) > 0
	})
	for range 2 {
		if !meets(living) {
			t.Error("the living node was not met at the first visit")
		}
	}
}
