package replicate

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	stateName = "push.json"
	// maxHolders is how many holders are remembered and asked by name. Others count
	// while they are connected or listed in the DHT.
	maxHolders = 256
	// holderExpiry is how long one that does not answer is still asked.
	holderExpiry = time.Hour
)

// origin is the publisher's side. Only whoever took it from Service.turn uses it.
type origin struct {
	s       *Service
	secret  [32]byte
	rng     *rand.Rand
	policy  push.Policy
	videos  map[manifest.ID]*tracked
	holders map[peer.ID]unit.Instant // when each last had a row of ours
	unsaved bool
	// searchAt is when an automatic round next reads the DHT's list of volunteers.
	searchAt unit.Instant
}

// tracked is what is known of one published video.
type tracked struct {
	push.Video
	requests int64        // as last read from the store
	lookedUp unit.Instant // when Cached was last measured
}

// saved is what outlasts a restart. Losing it only makes the origin find its
// holders again, and fall back to the default number of copies.
type saved struct {
	Holders []peer.ID      `json:"holders"`
	Keep    map[string]int `json:"keep"` // rows, by video id
}

func newOrigin(s *Service) *origin {
	o := &origin{
		s: s, policy: push.Default(), rng: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
		videos: map[manifest.ID]*tracked{}, holders: map[peer.ID]unit.Instant{},
	}
	key, _ := s.cfg.Store.Identity().Raw() // never fails for Ed25519
	blake3.DeriveKey(o.secret[:], "tdht push rows 1", key)

	var state saved
	if raw, err := s.cfg.Store.LoadState(stateName); err != nil || raw != nil && json.Unmarshal(raw, &state) != nil {
		log.Warnf("cannot read %s; run push again for videos that need more than the default copies", stateName)
	}
	for _, p := range state.Holders {
		o.remember(p)
	}
	for text, rows := range state.Keep {
		if id, err := manifest.ParseID(text); err == nil {
			o.videos[id] = &tracked{Video: push.Video{Keep: max(0, min(rows, push.RowsIn(MaxCopies)))}}
		}
	}
	o.unsaved = false
	return o
}

func (o *origin) save() {
	if !o.unsaved {
		return
	}
	state := saved{Holders: slices.Sorted(maps.Keys(o.holders)), Keep: map[string]int{}}
	for id, t := range o.videos {
		if t.Keep > 0 {
			state.Keep[id.String()] = t.Keep
		}
	}
	raw, err := json.Marshal(state)
	if err == nil {
		err = o.s.cfg.Store.SaveState(stateName, raw)
	}
	if o.unsaved = err != nil; o.unsaved {
		log.Debugw("push state not saved", "cause", err)
	}
}

func (o *origin) remember(p peer.ID) {
	if _, known := o.holders[p]; known || len(o.holders) < maxHolders {
		o.holders[p], o.unsaved = o.s.now(), o.unsaved || !known
	}
}

func (o *origin) track(v *store.Video) *tracked {
	m := v.Manifest()
	if o.videos[m.ID] == nil {
		o.videos[m.ID] = &tracked{}
	}
	t := o.videos[m.ID]
	t.Bitrate = m.Layout.Bitrate()
	return t
}

// observe measures demand, and returns the videos that can be pushed.
func (o *origin) observe() (videos []*store.Video) {
	cfg := &o.s.cfg
	for id := range o.videos {
		if _, ok := cfg.Store.Video(id); !ok {
			delete(o.videos, id)
			o.unsaved = true
		}
	}
	for _, v := range cfg.Store.Videos() {
		if o.s.pushable(v) != nil {
			continue
		}
		t, requests := o.track(v), v.Requests()
		t.Demand.Add(o.s.now(), int(max(0, requests-t.requests)))
		t.requests = requests
		for _, uplink := range cfg.Uplinks(v.Manifest().ID) {
			o.policy.ObserveUplink(uplink)
		}
		videos = append(videos, v)
	}
	return videos
}

// count measures supply from a survey.
func (o *origin) count(videos []*store.Video, volunteers []*volunteer) {
	for _, v := range videos {
		pl := o.placed(v.Manifest().ID, volunteers)
		o.track(v).Rows = len(pl.rows)
		for p := range pl.holding {
			o.remember(p)
		}
	}
	for p, seen := range o.holders {
		if o.s.now().Sub(seen) > holderExpiry {
			delete(o.holders, p)
			o.unsaved = true
		}
	}
}
