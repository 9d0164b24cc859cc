// Package schedule decides what a receiver asks of whom, and when. It follows
// "Collaborative Delay-Aware Scheduling in Peer-to-Peer UGC Video Sharing" by
// Cheng, Liu, Wang and Xu (CODAS): the time ahead of the playhead is split into
// hurry, working and relax zones, and the origin makes up what peers cannot.
package schedule

import (
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxWariness bounds what a slow start adds to the origin's lead.
const maxWariness = 1200 * time.Millisecond

// startMargin is how many blocks short of our count a player may start.
const startMargin = 2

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
	// Downlink is a limit that the driver enforces; 0 is none.
	Downlink unit.Rate
	// Seed should differ between receivers, so that they choose different blocks.
	Seed uint64
}

// Scheduler is the receiver's state machine for one video.
type Scheduler struct {
	cfg    Config
	layout *unit.Layout
	blocks unit.Block
	now    unit.Instant

	have   unit.BlockSet
	window int
	wanted []unit.Run

	cursors   []*cursor
	suppliers []*supplier // in the order that they joined
	origin    *supplier
	orphans   orphans
	// noRescueUntil is set when the origin has too much to do to rescue anyone.
	noRescueUntil unit.Instant

	requests  outstanding
	requested unit.BlockSet // the originals in requests
	codings   []*coding
	// Nothing is asked for during storePause after storeFailed.
	storeFailed unit.Instant
	storePause  time.Duration

	// lateness is how much later than expected hurried pieces have been coming.
	lateness time.Duration
	// overrun is by how much a start missed its target, as of overranAt. It marks
	// a crowd, in which the next seconds will be slow too. A stall counts as the most.
	overrun   time.Duration
	overranAt unit.Instant

	// Derived at each step.
	hurry, lead time.Duration
	hasRows     bool

	stallCount int
	wake       unit.Instant
	actions    []Action
}

// New returns a scheduler with no suppliers and no readers.
func New(cfg Config) *Scheduler {
	orDefault := func(d *time.Duration, value time.Duration) {
		if *d == 0 {
			*d = value
		}
	}
	orDefault(&cfg.Startup, 2*time.Second)
	orDefault(&cfg.Hurry, 5*time.Second)
	orDefault(&cfg.Working, time.Minute)
	return &Scheduler{
		cfg: cfg, layout: cfg.Layout, blocks: cfg.Layout.Blocks(), have: cfg.Have,
		window: int(cfg.Layout.Blocks()), hurry: cfg.Hurry, wake: never,
	}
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
	}
	s.expire()
	s.decode()
	s.plan()
	return s.actions
}

// Deadline reports when the driver must next call Step, if nothing happens before.
func (s *Scheduler) Deadline() (at unit.Instant, ok bool) { return s.wake, s.wake != never }

func (s *Scheduler) wakeAt(t unit.Instant) {
	// The floor keeps a driver from spinning on deadlines that are all but due.
	s.wake = min(s.wake, max(t, s.now.Add(5*time.Millisecond)))
}

// measure sizes the zones from what suppliers have delivered.
func (s *Scheduler) measure() {
	var total unit.Rate
	s.hasRows = false
	for _, p := range s.suppliers {
		p.recover(s.now)
		if !p.failing() {
			total += unit.RateOf(s.layout.BlockSize, p.perBlock)
			s.hasRows = s.hasRows || len(p.rows) > 0
		}
	}
	// The origin must be asked early enough to deliver a few blocks after a lost packet.
	s.lead = 0
	if o := s.origin; o != nil {
		s.lead = min(400*time.Millisecond+3*o.rtt+max(s.lateness, s.wariness())+unit.StripeBlocks/4*o.perBlock, 3*time.Second)
	}
	// CODAS's bound, L > r_B/Σr + 1 + t, where t is a timeout and then a rescue.
	// The paper stops at 12 s.
	s.hurry = s.cfg.Hurry
	if total > 0 {
		fill := total.Time(s.layout.Bitrate().In(time.Second))
		s.hurry = max(s.hurry, min(fill+time.Second+workingSlack+s.lead, 12*time.Second))
	}
}

// wariness is the last overrun, fading by a tenth of the time since.
func (s *Scheduler) wariness() time.Duration {
	return max(min(s.overrun, maxWariness)-s.now.Sub(s.overranAt)/10, 0)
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

func (e WindowSet) apply(s *Scheduler) { s.window, s.storePause = max(e.Blocks, 1), 0 }

func (e Wanted) apply(s *Scheduler) {
	s.wanted = e.Runs
	s.cancelWhere(func(r *request) bool { return r.owner == nil && !s.isWanted(r.piece) })
}

func (s *Scheduler) isWanted(p exchange.Piece) bool {
	for _, run := range s.wanted {
		if s.overlaps(run, p) {
			return true
		}
	}
	return false
}

// overlaps reports whether p helps to fill run.
func (s *Scheduler) overlaps(run unit.Run, p exchange.Piece) bool {
	if p.Row.Coded() {
		run = s.wholeStripes(run)
	}
	return run.Contains(p.Block())
}

func (s *Scheduler) wholeStripes(run unit.Run) unit.Run {
	if run.Start >= run.End {
		return run
	}
	return unit.Run{Start: run.Start.Stripe().First(), End: s.layout.StripeRun((run.End - 1).Stripe()).End}
}
