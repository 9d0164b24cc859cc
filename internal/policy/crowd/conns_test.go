package crowd

import (
	"slices"
	"testing"
	"time"
)

func TestWhoIsDisplaced(t *testing.T) {
	type caller = Caller[string]
	idle, idleLonger := caller{Age: 10 * time.Second, Load: 1}, caller{Age: 20 * time.Second, Load: 2}
	served := caller{Age: 90 * time.Second, Load: 1, Value: ServedValue}
	partner, starting := caller{Age: 99 * time.Second, Load: 1, Protected: true}, caller{Age: 4 * time.Second, Load: 1, Served: true}
	arriving := caller{Age: time.Second, Load: 1}
	order := []caller{idleLonger, idle, served}
	for excess, count := range []int{0, 1, 1, 2, 3, 3} {
		if got := Displace([]caller{served, idle, partner, starting, arriving, idleLonger}, excess); !slices.Equal(got, order[:count]) {
			t.Errorf("for an excess of %d: displaced %v", excess, got)
		}
	}
}
