// Package audience decides a viewer's part among the others who watch a video: what
// it gossips and when, which position it publishes, and which popular segments it keeps.
package audience

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// DefaultRule is how a node spaces its records. The rules that follow popularity
// send more records and save no keys: see docs/evaluation.md.
const DefaultRule = temporal.Fixed

const (
	// floorShare is added to every segment's popularity, since what nobody has
	// reached yet is still going to be watched.
	floorShare = 0.05
	// trustedLedgers is how many neighbours make our own average better than hearsay.
	trustedLedgers = 3
	// maxReports bounds the averages of others that are kept.
	maxReports = 15
	// maxPlanned is the longest video that gets per-segment intervals: a day.
	maxPlanned = 8640
)

// Viewing is what a Member may ask its driver. No call may change anything.
type Viewing interface {
	Has(unit.Block) bool
	// Window is how many blocks ahead of the playhead the cache has room for.
	Window() int
	// Consult calls f with the video's partners machine.
	Consult(f func(*partners.Machine))
	// Neighbour draws a neighbour on the video's topic, and Present reports whether p still is one.
	Neighbour() (p partners.ID, ok bool)
	Present(p partners.ID) bool
}

// Config describes a Member.
type Config struct {
	Layout  *unit.Layout
	Viewing Viewing
	// Rule turns popularity into update intervals.
	Rule temporal.Rule
	Seed uint64
}

// Plan is what the driver must do after a step. Its zero value is nothing.
type Plan struct {
	// Join and Leave are about the video's topic. Leave also withdraws the Playing record.
	Join, Leave bool
	// Announce tells the topic our Counter, with Popularity if that is not nil.
	Announce   bool
	Popularity popularity.Vector
	// Offer, if not nil, goes to With. The outcome comes back through Settle.
	With  partners.ID
	Offer popularity.Vector
	// Record, if not nil, replaces our Playing record.
	Record *temporal.Record
	// Keep, if not nil, replaces the static buffer: the blocks that a small cache evicts
	// last, best first.
	Keep []unit.Run
}

// Member is one viewer's state machine.
type Member struct {
	cfg      Config
	rng      *rand.Rand
	segments int

	seen       partners.Playhead
	joined     bool
	exchangeAt unit.Instant
	pace       lips.Pace
	updater    temporal.Updater

	profile  *popularity.Profile
	averager *popularity.Averager[partners.ID]
	reports  []report
	static   static
	// skims says that the viewer has jumped about. One that plays straight on has followers,
	// who need all that its cache can hold behind it, and so keeps no static buffer.
	skims bool
}

// report is another viewer's average.
type report struct {
	author partners.ID
	popularity.Vector
}

// New returns a member that has not joined yet.
func New(cfg Config) *Member {
	m := &Member{cfg: cfg, rng: rand.New(rand.NewPCG(cfg.Seed, 0)), segments: int(segmentCount(cfg.Layout))}
	m.profile = popularity.NewProfile(m.segments)
	m.averager = popularity.NewAverager[partners.ID](m.profile)
	return m
}

// Bins returns the length of the video's popularity vectors.
func (m *Member) Bins() int { return popularity.Bins(m.segments) }

// Self returns the viewer's lifetime and playhead.
func (m *Member) Self(now unit.Instant) lips.Counter {
	self := m.seen.Advance(now)
	self.Position = min(self.Position, m.cfg.Layout.Duration)
	return self
}

// Step says what is due. Call it about once a second, and after a pause or a seek.
func (m *Member) Step(now unit.Instant, st partners.Status) (p Plan) {
	was := m.seen
	m.seen = st.Playhead
	if !st.Playing {
		p.Leave, m.joined, m.updater = was.Playing, false, temporal.Updater{}
		return p
	}
	m.profile.Play(SegmentOf(st.Position))
	if last := SegmentOf(was.Position); m.skims && was.Playing && last != SegmentOf(st.Position) {
		p.Keep = m.keep(last)
	}
	if was.Playing && st.Jumps != was.Jumps {
		m.profile.Jump(now)
		m.skims = m.skims || m.profile.Scanning(now)
	}
	if st.Changes != was.Changes {
		m.pace.Changed()
	}
	if !st.Pressed {
		p.Record = m.record(now)
	}
	switch {
	case st.Starting:
	case !m.joined:
		p.Join, m.joined, m.exchangeAt = true, true, now.Add(popularity.Period/2) // by when there is a mesh
	case now >= m.exchangeAt:
		m.exchangeAt = now.Add(popularity.Period)
		m.gossip(now, &p)
	}
	return p
}

// record returns the Playing record if one is due. There is none for a position
// whose blocks have not come yet.
func (m *Member) record(now unit.Instant) *temporal.Record {
	l, self := m.cfg.Layout, m.Self(now)
	if self.Position >= l.Duration {
		self.Position, self.Speed = l.Duration-1, 0
	}
	// Intervals cost more than a trial step, so they are worked out only for a record that is due.
	trial, at := m.updater, temporal.Position(self.Position)
	if _, due := trial.Step(time.Duration(now), at, self.Speed, 1); !due || !m.cfg.Viewing.Has(min(l.BlockOf(l.OffsetAt(self.Position)), l.Blocks()-1)) {
		return nil
	}
	r, _ := m.updater.Step(time.Duration(now), at, self.Speed, m.intervals().At(SegmentOf(self.Position)))
	return &r
}

// gossip announces if that is due, and starts one exchange. Partners hold much the
// same segments as we do, so every neighbour on the topic has an equal chance.
func (m *Member) gossip(now unit.Instant, p *Plan) {
	stranger, ok := m.cfg.Viewing.Neighbour()
	if !ok {
		return
	}
	if p.Announce = m.pace.Due(now, m.viewers(), m.rng); p.Announce && m.averager.Neighbours() > 0 {
		p.Popularity = m.averager.Estimate()
	}
	switch other, ok := m.averager.Next(now, []partners.ID{stranger}); {
	case ok && m.cfg.Viewing.Present(other):
		p.With, p.Offer = other, m.averager.Offer(other)
	case ok:
		m.averager.Leave(other)
	}
}

func (m *Member) viewers() (n int) {
	m.cfg.Viewing.Consult(func(p *partners.Machine) { n = p.Viewers() })
	return n
}

// Sight returns the event for news of a viewer, which is remembered until it has
// missed two announcements.
func (m *Member) Sight(p partners.ID, c lips.Counter) partners.Sighted {
	return partners.Sighted{Peer: p, Counter: c, Until: c.At.Add(3 * m.pace.Interval(m.viewers()))}
}

// Heard takes another viewer's announcement. average may be nil.
func (m *Member) Heard(author partners.ID, average popularity.Vector) {
	if m.pace.Heard(); average != nil {
		others := slices.DeleteFunc(m.reports, func(r report) bool { return r.author == author })
		m.reports = append(slices.Delete(others, 0, max(0, len(others)+1-maxReports)), report{author, average})
	}
}

// Answer takes another viewer's offer, and returns the answer, or nil to refuse.
func (m *Member) Answer(now unit.Instant, p partners.ID, offer popularity.Vector) popularity.Vector {
	answer, err := m.averager.Answer(now, p, offer)
	if err != nil {
		return nil
	}
	return answer
}

// Settle takes the answer to a Plan's Offer; nil is a refusal. An exchange that was
// lost needs no call.
func (m *Member) Settle(now unit.Instant, p partners.ID, answer popularity.Vector) {
	if answer == nil || m.averager.Settle(now, p, answer) != nil {
		m.averager.Leave(p)
	}
}

// Narrow returns how to make a lookup at a position cheaper. A viewer that jumps
// about is served best by static records alone.
func (m *Member) Narrow(now unit.Instant) (staticOnly bool, intervals temporal.Intervals) {
	if m.profile.Scanning(now) {
		return true, nil
	}
	return false, m.intervals()
}

// Estimate returns the best knowledge of popularity, or nil to a viewer that is alone.
func (m *Member) Estimate() popularity.Vector {
	if n := m.averager.Neighbours(); n < trustedLedgers {
		var reports []popularity.Vector
		for _, r := range m.reports {
			reports = append(reports, r.Vector)
		}
		if hearsay := popularity.Median(reports); hearsay != nil || n == 0 {
			return hearsay
		}
	}
	return m.averager.Estimate()
}

// shares returns the popularity of each segment, or nil if it is unknown.
func (m *Member) shares() []float64 {
	estimate := m.Estimate()
	if estimate == nil || m.segments > maxPlanned {
		return nil
	}
	shares := estimate.Segments(m.segments)
	for i := range shares {
		shares[i] += floorShare
	}
	return shares
}

func (m *Member) intervals() temporal.Intervals {
	return temporal.DefaultScheme().Intervals(m.cfg.Rule, temporal.DefaultInterval, m.shares())
}
