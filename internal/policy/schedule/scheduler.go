// Package schedule decides what a receiver asks of whom, and when. It follows
// "Collaborative Delay-Aware Scheduling in Peer-to-Peer UGC Video Sharing" by
// Cheng, Liu, Wang and Xu (CODAS): the time ahead of the playhead is split into
// hurry, working and relax zones, and the origin makes up what peers cannot.
package schedule

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const never = unit.Instant(math.MaxInt64)

// Config describes one video. Zero durations take the defaults.
type Config struct {
	Layout *unit.Layout
	// Have is what is stored already.
	Have unit.BlockSet
	// Startup is how much a player buffers before it starts: 2 s.
	Startup time.Duration
	// Hurry is the least length of the hurry zone: 5 s.
	Hurry time.Duration
	// Working is the length of the working zone: 60 s.
	Working time.Duration
	// Ahead is how far past its reader a player that has just jumped is fetched for: 4 s.
	Ahead time.Duration
	// MaxAhead limits fetching to that far past a player's playhead; 0 is no limit.
	MaxAhead time.Duration
	// Downlink is a limit that the driver enforces; 0 is none.
	Downlink unit.Rate
	// Contended, if set, reports that the driver has to wait for a processor.
	Contended func() bool
	// Seed should differ between receivers, so that they choose different blocks.
	Seed uint64
}

// Scheduler is the receiver's state machine for one video.
type Scheduler struct {
	video
	cursors cursors
	wanted  []unit.Run

	suppliers   suppliers
	origin      *supplier
	unheld      unheld
	falseOffers falseOffers
	// noRescueUntil is set when the origin has too much to do to rescue anyone.
	noRescueUntil unit.Instant

	requests outstanding
	codings  codings
	store    storePause
	// lateness is how much later than expected hurried pieces have been coming.
	lateness time.Duration

	// Derived at each step.
	hurry, lead time.Duration
	hasRows     bool

	stalls  int
	wake    unit.Instant
	actions []Action
}

// New returns a scheduler with no suppliers and no readers.
func New(cfg Config) *Scheduler {
	cfg.Startup, cfg.Hurry, cfg.Working = cmp.Or(cfg.Startup, defaultStartup), cmp.Or(cfg.Hurry, defaultHurry), cmp.Or(cfg.Working, defaultWorking)
	cfg.Ahead = cmp.Or(cfg.Ahead, defaultAhead)
	blocks := cfg.Layout.Blocks()
	s := &Scheduler{video: video{cfg: cfg, layout: cfg.Layout, blocks: blocks, have: cfg.Have, window: int(blocks)}, hurry: cfg.Hurry, wake: never}
	s.codings.v = &s.video
	return s
}

// Step applies events and returns what to do, in order. The result is valid
// until the next call. With no events it only lets time pass, which must not
// move backwards.
func (s *Scheduler) Step(now unit.Instant, events ...Event) []Action {
	s.now, s.wake, s.actions = now, never, s.actions[:0]
	for _, ev := range events {
		ev.apply(s)
	}
	s.measure()
	for _, c := range s.cursors {
		s.advance(c)
		s.readAhead(c)
	}
	s.expire()
	s.decode()
	s.plan()
	return s.actions
}

// Deadline reports when the driver must next call Step, if nothing happens before.
func (s *Scheduler) Deadline() (at unit.Instant, ok bool) { return s.wake, s.wake != never }

func (s *Scheduler) wakeAt(t unit.Instant) { s.wake = min(s.wake, max(t, s.now.Add(minWake))) }

// measure sizes the zones from what suppliers have delivered.
func (s *Scheduler) measure() {
	var total unit.Rate
	s.hasRows = false
	for _, p := range s.suppliers {
		p.recover(s.now)
		s.falseOffers.review(s.now, p, s.proven(p))
		p.asked, p.probation = 0, s.onProbation(p)
		if !p.failing() {
			total += unit.RateOf(s.layout.BlockSize, p.perBlock)
			s.hasRows = s.hasRows || len(p.rows) > 0
		}
	}
	s.lead = 0
	if o := s.origin; o != nil {
		s.lead = min(minLead+leadTrips*o.rtt+s.lateness+leadBlocks*o.perBlock, maxLead)
	}
	// CODAS's bound, L > r_B/Σr + 1 + t, where t is a timeout and then a rescue.
	s.hurry = s.cfg.Hurry
	if total > 0 {
		fill := total.Time(s.layout.Bitrate().In(time.Second))
		s.hurry = max(s.hurry, min(fill+time.Second+workingSlack+s.lead, maxHurry))
	}
}

func (e Lost) apply(s *Scheduler) {
	for _, b := range e.Blocks {
		s.have.Remove(b)
		// With nobody reading, what the cache has given up is not fetched again.
		if i := slices.IndexFunc(s.cursors, func(c *cursor) bool { return c.unattended() && c.at <= b && b < c.limit }); i >= 0 {
			s.retire(s.cursors[i], nil)
		}
	}
}

func (e WindowSet) apply(s *Scheduler) { s.window, s.store.length = max(e.Blocks, 1), 0 }

func (e Wanted) apply(s *Scheduler) {
	s.wanted = e.Runs
	s.cancelWhere(func(r *request) bool { return r.owner == nil && !s.isWanted(r.piece) })
}

func (s *Scheduler) isWanted(p exchange.Piece) bool {
	return slices.ContainsFunc(s.wanted, func(run unit.Run) bool { return s.overlaps(run, p) })
}
