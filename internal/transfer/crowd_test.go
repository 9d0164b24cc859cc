package transfer

import (
	"sync"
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

func TestAFullProcessorAnnouncesBlocksTogether(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		// writes counts what a viewer sends to one of three who wait for each of its blocks.
		writes := func(contended bool) uint64 {
			slowly := func(unit.Block) error { time.Sleep(exchange.MinNewsDelay); return nil }
			origin := w.node(Config{}, nil)
			id := origin.publish()
			first := w.node(Config{Contended: func() bool { return contended }}, func(v Video) Video { return faulty{Video: v, put: slowly} })
			ahead := first.open(id, origin)
			var viewers sync.WaitGroup
			for range 3 {
				viewer := w.node(Config{NoShare: true}, nil)
				viewer.shuns = origin.id
				s := viewer.open(id, first)
				viewers.Go(func() { playsExactly(t, s) })
			}
			playsExactly(t, ahead)
			viewers.Wait()
			first.supplier.mu.Lock()
			defer first.supplier.mu.Unlock()
			return first.supplier.offers[id].sessions[0].paths[0].st.Stats().Sent
		}
		if free, full := writes(false), writes(true); full > free*2/3 {
			t.Errorf("%d messages with the processor full, and %d with it free", full, free)
		}
	})
}
