package transfer

import (
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestViewersLeaveACrowdedOriginAndStillSupplyNewcomers(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin := w.node(Config{Crowd: 1}, nil)
		id := origin.publish()
		first := w.node(Config{}, nil).open(id, origin)
		playsExactly(t, first)
		time.Sleep(10 * time.Second)
		w.node(Config{NoShare: true}, nil).open(id, origin)
		time.Sleep(time.Second)
		if linked(first, origin) {
			t.Fatal("the first viewer has not left the origin")
		}
		late := w.node(Config{}, nil)
		playsExactly(t, late.open(id, origin))
		if got := late.Counters.FromPeers.Load(); got < int64(len(film))*9/10 {
			t.Errorf("%d of %d bytes came from the viewer that had left", got, len(film))
		}
	})
}

func TestSmallBlocksAreAcknowledgedTogether(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		apart := func(unit.Block) error { time.Sleep(5 * askGap); return nil }
		origin := w.node(Config{}, nil)
		viewer := w.node(Config{NoShare: true}, func(v Video) Video { return faulty{Video: v, put: apart} })
		s := viewer.open(origin.publish(), origin)
		playsExactly(t, s)
		s.mu.Lock()
		defer s.mu.Unlock()
		asks, bursts := s.roster.links[0].stream.Load().Stats().Sent, uint64(len(film))/uint64(exchange.Burst)
		if s.layout.BlockSize > exchange.Burst/2 || asks > bursts*3/2 {
			t.Errorf("%d messages for %d bursts of blocks of %d bytes", asks, bursts, s.layout.BlockSize)
		}
	})
}
