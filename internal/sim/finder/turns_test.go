package finder

import (
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

func TestRefusedAuthorsComeBackByTurns(t *testing.T) {
	const refused = 100
	w := engine.New(engine.Config{RTT: time.Millisecond})
	d := NewDHT(w, temporal.Fixed)
	s := d.swarm(w.Publish(w.AddOrigin(1e6), time.Minute, 1e5))
	for range maxPerKey + refused {
		n := w.AddPeer(engine.Host{Uplink: 1e6})
		for _, at := range []time.Duration{0, 15 * time.Second} {
			w.After(at, func() {
				d.put(s, n, temporal.Record{Kind: temporal.Stored, TTL: temporal.Lease, Segments: []temporal.Run{{End: 1}}})
			})
		}
	}
	w.After(crowd.MinWait+10*crowd.TurnGap-1, w.Stop)
	if err := w.Run(t.Context(), func(unit.Instant) {}); err != nil {
		t.Fatal(err)
	}
	if d.Refused != refused+10 || d.Records != 2*maxPerKey+d.Refused {
		t.Errorf("%d records, %d of them refused", d.Records, d.Refused)
	}
}
