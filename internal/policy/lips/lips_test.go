package lips

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func at(lifetime, position int) Counter {
	return Counter{Lifetime: time.Duration(lifetime) * time.Second, Position: unit.MediaTime(position) * unit.Second, Speed: 1}
}

func TestUpdate(t *testing.T) {
	type peers = []Peer[string]
	type decision = Decision[string]
	p := Params{Partners: 2, Ring: 10 * time.Second, Rings: 5}
	swarm := peers{{"far", at(400, 400), false}, {"ring3", at(125, 125), false}, {"behind", at(95, 95), false}, {"ahead", at(108, 108), false}}
	for name, c := range map[string]struct {
		self                 Counter
		partners, candidates peers
		want                 decision
	}{
		"nearest ring first": {at(100, 100), nil, swarm, decision{Add: []string{"ahead", "behind"}}},
		"rings expand":       {at(100, 100), peers{{"a", at(99, 99), true}}, swarm[:2], decision{Add: []string{"ring3"}}},
		"origin comes last":  {at(100, 100), nil, swarm[:2], decision{Add: []string{"ring3"}, Origin: true}},
		"after a seek":       {at(100, 395), nil, swarm, decision{Add: []string{"far"}, Origin: true}},
		"useful ones stay":   {at(100, 100), peers{{"a", at(0, 0), true}, {"b", at(900, 900), true}}, swarm, decision{}},
		"worst is replaced": {at(100, 100), peers{{"a", at(90, 90), false}, {"b", at(10, 10), false}}, swarm,
			decision{Add: []string{"ahead"}, Drop: []string{"b"}}},
		"worst stays without a successor": {at(100, 100), peers{{"a", at(90, 90), false}, {"b", at(10, 10), false}}, swarm[:1], decision{}},
		"one too many goes": {at(100, 100), peers{{"a", at(90, 90), false}, {"b", at(10, 10), false}, {"c", at(0, 0), true}}, swarm,
			decision{Drop: []string{"b"}}},
		"absurd lifetime gains nothing": {at(100, 100), nil,
			append(peers{{"liar", Counter{Lifetime: math.MaxInt64, Position: 130 * unit.Second}, false}}, swarm...),
			decision{Add: []string{"ahead", "behind"}}},
	} {
		got := Update(p, unit.Instant(time.Second), c.self, c.partners, c.candidates, rand.New(rand.NewPCG(1, 1)))
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestPaceBoundsTheSwarm(t *testing.T) {
	for _, members := range []int{5, 50, 3000} {
		rng, swarm, sent := rand.New(rand.NewPCG(1, 1)), make([]Pace, members), 0
		for second := range 3600 {
			if second == 1800 {
				sent = 0
			}
			for i := range swarm {
				if swarm[i].Due(unit.Instant(second)*unit.Instant(time.Second), min(members, 256), rng) {
					sent++
					for j := range swarm {
						if j != i {
							swarm[j].Heard()
						}
					}
				}
			}
		}
		if usual := int(30 * time.Minute / Gap); sent < usual/2 || sent > 2*usual {
			t.Errorf("%d members announced %d times in half an hour, want about %d", members, sent, usual)
		}
	}
}
