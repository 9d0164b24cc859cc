package node

import (
	"sync"
	"testing"
	"time"
)

// The origin has room for six callers, so the rest are refused until it has let some go.
func TestACrowdPlaysFromAnOriginWithFewPlaces(t *testing.T) {
	t.Parallel()
	const places, viewers = 8, 9
	origin := testNode(t, Config{MaxPeers: places})
	v, data := publishNoise(t, origin, 1, 256<<10, 10*time.Second)
	var crowd sync.WaitGroup
	for range viewers {
		n := testNode(t, Config{})
		crowd.Go(func() {
			readAt(t, n, v.Link, 0, data)
			if conns := len(origin.Host().Network().Conns()); conns > places {
				t.Errorf("the origin has %d connections", conns)
			}
		})
	}
	crowd.Wait()
}
