//go:build slow

package discovery

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/metrics"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/tdht-project/tdht/internal/unit"
)

// byProtocol counts what is written to streams.
type byProtocol struct {
	metrics.Reporter
	mu   sync.Mutex
	sent map[protocol.ID]int64
}

func (*byProtocol) LogSentMessage(int64)                             {}
func (*byProtocol) LogRecvMessage(int64)                             {}
func (*byProtocol) LogRecvMessageStream(int64, protocol.ID, peer.ID) {}

func (b *byProtocol) LogSentMessageStream(n int64, p protocol.ID, _ peer.ID) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.sent[p] += n
}

// controlTraffic returns the bytes a second that the mean node and the busiest
// send while viewers arrive, play, and each seek once. No video moves, so this
// is every packet: DHT, gossip, handshakes, acknowledgements and headers.
func controlTraffic(t *testing.T, viewers int) (mean, most float64) {
	const length = 5 * time.Minute
	synctest.Test(t, func(t *testing.T) {
		payload := &byProtocol{sent: map[protocol.ID]int64{}}
		w, rng := newWorld(t, libp2p.BandwidthReporter(payload)), rand.New(rand.NewPCG(1, 1))
		began := map[*node]time.Time{w.origin: time.Now()}
		for range viewers {
			v := w.play(0)
			began[v.node] = time.Now()
			w.fill(v.node, 0, blocks-1)
			to := unit.MediaTime(rng.IntN(1800)) * unit.Second
			time.AfterFunc(time.Duration(rng.Int64N(int64(length))), func() { v.change(func(st *State) { st.Position = to }) })
			time.Sleep(2 * time.Second)
		}
		time.Sleep(length)
		var seconds float64
		for n, since := range began {
			seconds += time.Since(since).Seconds()
			rate := float64(n.host.Sent()) / time.Since(since).Seconds()
			mean, most = mean+rate/float64(len(began)), max(most, rate)
		}
		payload.mu.Lock()
		defer payload.mu.Unlock()
		for _, p := range slices.Sorted(maps.Keys(payload.sent)) {
			t.Logf("%5.0f B/s in %s", float64(payload.sent[p])/seconds, cmp.Or(p, "protocol negotiation"))
		}
	})
	t.Logf("%d viewers: a node sends %.0f B/s, and the busiest %.0f", viewers, mean, most)
	return mean, most
}

func TestControlTraffic(t *testing.T) {
	few, _ := controlTraffic(t, 10)
	many, _ := controlTraffic(t, 50)
	// On average a node receives what it sends.
	if 2*many >= 4000 || many > 2*few {
		t.Fatal("want under 4 KB/s in both directions together, and at most twice the figure for 10")
	}
}
