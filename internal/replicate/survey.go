package replicate

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/replicate/pb"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// answerTimeout is how long a volunteer has to answer before it counts as gone.
	answerTimeout = 8 * time.Second
	// lookupTimeout cuts short a DHT lookup that is only waiting for the dead.
	lookupTimeout = 3 * time.Second
	// maxCandidates is how many peers are asked besides the holders.
	maxCandidates = 96
)

// volunteer is a peer that has just answered a survey.
type volunteer struct {
	id     peer.ID
	room   unit.Bytes
	uptime time.Duration
	claims map[manifest.ID][]unit.Row
}

// survey asks the holders of our rows, the connected peers and, if search is set,
// the volunteers that the DHT lists. It returns those that answer, in order of id.
func (o *origin) survey(ctx context.Context, search bool) []*volunteer {
	h := o.s.cfg.Host
	var asking sync.WaitGroup
	var mu sync.Mutex
	var found []*volunteer
	asked := map[peer.ID]bool{h.ID(): true}
	most := 1 + len(o.holders) + maxCandidates
	ask := func(p peer.ID) {
		if asked[p] || len(asked) == most {
			return
		}
		asked[p] = true
		asking.Go(func() {
			v, err := o.s.ask(ctx, p)
			if err != nil {
				log.Debugw("no volunteer", "peer", p, "cause", err)
				return
			}
			mu.Lock()
			defer mu.Unlock()
			found = append(found, v)
		})
	}
	for _, p := range slices.Sorted(maps.Keys(o.holders)) {
		ask(p)
	}
	for _, p := range h.Network().Peers() {
		// A peer that has only just connected has not said what it speaks.
		if known, _ := h.Peerstore().GetProtocols(p); len(known) == 0 || slices.Contains(known, Protocol) {
			ask(p)
		}
	}
	if search {
		lookup, cancel := context.WithTimeout(ctx, lookupTimeout)
		for holder := range o.s.cfg.DHT.Lookup(lookup, dht.Query{Video: volunteersKey, Scope: dht.StaticAnywhere}) {
			ask(holder.Peer)
		}
		cancel()
	}
	asking.Wait()
	slices.SortFunc(found, func(a, b *volunteer) int { return cmp.Compare(a.id, b.id) })
	return found
}

func (s *Service) ask(ctx context.Context, p peer.ID) (*volunteer, error) {
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	h := s.cfg.Host
	if h.Network().Connectedness(p) == network.NotConnected && h.Connect(ctx, peer.AddrInfo{ID: p}) != nil {
		if err := s.cfg.DHT.FindPeer(ctx, p); err != nil {
			return nil, err
		}
	}
	st, err := s.dial(ctx, p)
	if err != nil {
		return nil, err
	}
	defer st.close()
	if err := st.send(&pb.Request{}); err != nil {
		return nil, err
	}
	var report pb.Report
	if err := st.frames.Control(&report); err != nil {
		return nil, err
	}
	return readReport(p, &report)
}

func readReport(p peer.ID, report *pb.Report) (*volunteer, error) {
	if len(report.Holdings) > maxHoldings {
		return nil, wire.ErrMalformed
	}
	v := &volunteer{
		id: p, room: roomOf(report.Room), claims: map[manifest.ID][]unit.Row{},
		uptime: time.Duration(min(report.UptimeS, math.MaxInt32)) * time.Second,
	}
	for _, holding := range report.Holdings {
		id, err := manifest.IDFromBytes(holding.Video)
		if err != nil {
			return nil, err
		}
		if v.claims[id], err = wire.DecodeRows(&wire.Rows{Rows: holding.Rows}); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func roomOf(n uint64) unit.Bytes { return unit.Bytes(min(n, math.MaxInt64)) }

// rowsFor returns the rows of a video that p may be given, in order. They come from
// the origin's secret, so it knows the rows it placed without keeping a list, and a
// volunteer cannot claim more than it was sent. There are enough to skip a few.
func (o *origin) rowsFor(id manifest.ID, p peer.ID) (rows [2 * push.MaxRowsEach]unit.Row) {
	rng := rand.New(rand.NewChaCha8(blake3.Sum256(slices.Concat(o.secret[:], id[:], []byte(p)))))
	for i := range rows {
		rows[i] = evict.RandomRow(rng)
	}
	return rows
}

// placement is where the rows of one video are, among the volunteers that answered.
type placement struct {
	rows    map[unit.Row]bool // a row that two hold counts once
	holding map[peer.ID]int
}

func (o *origin) placed(id manifest.ID, volunteers []*volunteer) placement {
	pl := placement{map[unit.Row]bool{}, map[peer.ID]int{}}
	for _, v := range volunteers {
		if len(v.claims[id]) == 0 {
			continue
		}
		for _, r := range o.rowsFor(id, v.id) {
			if !pl.rows[r] && slices.Contains(v.claims[id], r) {
				pl.rows[r] = true
				pl.holding[v.id]++
			}
		}
	}
	return pl
}

// cachedCopies returns how many copies of a video the DHT knows of, leaving out the
// origin's and the rows that it has placed or lost track of.
func (o *origin) cachedCopies(ctx context.Context, m *manifest.Manifest) (copies float64) {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	segments := temporal.Position(m.Layout.Duration-1).Segment() + 1
	for h := range o.s.cfg.DHT.Lookup(ctx, dht.Query{Video: m.ID[:], Scope: dht.StaticAnywhere}) {
		if h.Peer == m.Publisher {
			continue
		}
		for _, run := range h.Record.Segments {
			copies += float64(min(run.End, segments)-min(run.Start, segments)) / float64(segments)
		}
		// A cache shrinks a video to one row, so one is all that a peer is believed for.
		ours := o.rowsFor(m.ID, h.Peer)
		if slices.ContainsFunc(h.Record.Rows, func(r uint16) bool { return !slices.Contains(ours[:], unit.Row(r)) }) {
			copies += 1.0 / unit.StripeBlocks
		}
	}
	return copies
}
