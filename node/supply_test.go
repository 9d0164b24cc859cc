package node

import (
	"testing"
	"time"
)

func TestViewersSupplyEachOther(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin := add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 4<<20, 10*time.Minute)
		readAt(t, add(Config{}).Node, v.Link, 0, data)
		for _, name := range []string{"second", "third"} {
			viewer := add(Config{})
			readAt(t, viewer.Node, v.Link, 0, data)
			if got := viewer.Status().Bytes; got.FromOrigin > v.Size/10 {
				t.Errorf("the %s viewer took over a tenth from the origin: %+v", name, got)
			}
		}
		if copies := float64(origin.Status().Bytes.Uploaded) / float64(v.Size); copies < 1 || copies > 1.2 {
			t.Errorf("the origin sent %.2f copies to three viewers", copies)
		}
	})
}
