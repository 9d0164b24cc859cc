// Package partners decides whom a node fetches one video from: whom it dials,
// retries, pings, drops and introduces, and when it looks for more.
package partners

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// StartQuiet is the part of a start that is left to the transfer alone, as long
	// as it has a source. Handshakes are what a small machine is short of then.
	StartQuiet = 2 * time.Second
	// shortQuiet is how long that lasts if the player is still short of data, and
	// the origin, which names peers too, is supplying it.
	shortQuiet = 10 * time.Second
	// Linger is how long a download keeps its partners, and a viewer is taken to
	// play on, after the last sign of work. It spans the gaps between a player's requests.
	Linger = 10 * time.Second
	// The download is looked at every tick, and every fastTick while it is short of data.
	tick     = time.Second
	fastTick = 250 * time.Millisecond

	never = unit.Instant(math.MaxInt64)
	// longAgo is earlier than any wait is long.
	longAgo = unit.Instant(-24 * time.Hour)
)

// Download is what the machine may ask its driver. No call may change anything.
type Download interface {
	// Report is the scheduler's. It is not called before Resolved.
	Report() schedule.Report
	// Useful reports whether a partner answers and holds something that is needed.
	Useful(ID) bool
	// Silence is how long the driver has been waiting to hear from a partner.
	Silence(ID) time.Duration
	// Connected reports whether a dial would need no handshake.
	Connected(ID) bool
	Banned(ID) bool
}

// Config describes a Machine.
type Config struct {
	Self     ID
	Download Download
	// Private looks up only for a download that has no source.
	Private bool
	// Contended, if set, reports that the driver has to wait for a processor.
	Contended func() bool
	// Seed should differ between receivers, so that they choose different peers.
	Seed uint64
}

// Status is the download as the machine saw it at its last step.
type Status struct {
	Playhead
	// Active says that there has been work or a player within Linger.
	Active bool
	// Incomplete says that something is still to be fetched, and Starved that no
	// partner has it. Both hold while a wanted manifest is unknown.
	Incomplete, Starved bool
	// Buffering says that a player waits to start, and Short that it has little
	// more than its hurry zone stored. Full says that no player needs anything soon.
	Buffering, Short, Full bool
	// Starting says that the start is in its quiet time, and Pressed that it still
	// needs all that the node has.
	Starting, Pressed bool
	// Overloaded says that the processor is full, and counts as both.
	Overloaded bool
}

// Machine is the state machine for one video's partners.
type Machine struct {
	cfg    Config
	params lips.Params
	rng    *rand.Rand
	reach  unit.Reach

	// needed says that blocks have been needed since the manifest was resolved.
	resolved, needed bool
	// lossy says that a supplier has been held up by loss since the download became active.
	lossy bool
	// ample says that no player will be short of data soon.
	ample bool
	// crowded says that it has had several links at once, since it became active.
	crowded  bool
	fedAt    unit.Instant // when there was last a source
	origins  []ID         // the publisher first
	release  release
	status   Status
	playhead tracker
	// The download became active at began, and last had something to fetch at busyAt.
	began, busyAt unit.Instant

	links      links
	contacts   contacts
	candidates candidates
	search     search

	now, wake unit.Instant
	actions   []Action
}

// New returns a machine that knows nobody.
func New(cfg Config) *Machine {
	return &Machine{cfg: cfg, params: lips.Default(), rng: rand.New(rand.NewPCG(cfg.Seed, 0)), busyAt: longAgo, wake: never}
}

// Handle applies events, and returns what answers them at once. The driver gives the
// scheduler its news of the same moment, and then calls Step. Results are valid
// until the next call of either, and time must not move backwards.
func (m *Machine) Handle(now unit.Instant, events ...Event) []Action {
	m.now, m.actions = now, m.actions[:0]
	m.observe()
	for _, ev := range events {
		ev.apply(m)
	}
	return m.actions
}

// Step returns what is due. Call it at the Deadline, after Handle, and when a
// reader comes or moves.
func (m *Machine) Step(now unit.Instant) []Action {
	m.wake = never
	m.Handle(now)
	m.checkLinks()
	m.tendOrigin()
	if m.status.Incomplete {
		m.redial(m.status.Starved)
		if m.look() {
			m.choose()
		}
	}
	switch st := &m.status; {
	case st.Starved && now.Sub(m.began) < time.Minute, st.Short && !st.Starved:
		m.wakeAt(now.Add(fastTick))
	case st.Active:
		m.wakeAt(now.Add(tick))
	}
	return m.actions
}

// Deadline reports when the driver must next call Step, if nothing happens before.
func (m *Machine) Deadline() (at unit.Instant, ok bool) { return m.wake, m.wake != never }

// Status describes the download.
func (m *Machine) Status() Status { return m.status }

func (m *Machine) wakeAt(t unit.Instant) { m.wake = min(m.wake, t) }

// due reports whether t has come, and asks for a step then if it has not.
func (m *Machine) due(t unit.Instant) bool {
	if t > m.now {
		m.wakeAt(t)
	}
	return t <= m.now
}

func (m *Machine) act(a Action) { m.actions = append(m.actions, a) }

// observe brings the status up to date.
func (m *Machine) observe() {
	st, r := &m.status, schedule.Report{Incomplete: m.search.opened, Starved: m.search.opened}
	if m.resolved {
		r = m.cfg.Download.Report()
		m.needed = m.needed || r.Incomplete
	}
	playing := r.Reading && !r.Patient
	if !st.Active && (r.Incomplete || playing) {
		m.began, m.lossy, m.crowded = m.now, false, false
		m.search.begin(m.now)
		m.candidates.reconsider(1)
	}
	if r.Incomplete {
		m.busyAt = m.now
	}
	was := st.Playhead
	st.Playhead = m.playhead.step(m.now, m.began, playing, r.Playhead, r.Speed)
	if st.Jumps != was.Jumps {
		m.search.again()
		m.candidates.reconsider(m.params.Partners / 2) // they were chosen for another place
	} else if st.Changes != was.Changes {
		m.candidates.reconsider(1)
	}
	st.Active = st.Playing || m.now.Sub(m.busyAt) < Linger
	st.Incomplete, st.Starved, st.Buffering = r.Incomplete, r.Starved, r.Buffering
	st.Short = playing && r.Incomplete && r.Buffered.Duration() < 2*r.Hurry
	m.ample = !r.Starved && (!playing || r.Buffered.Duration() >= 3*r.Hurry)
	if m.release.away && playing && !st.Short {
		st.Starved = false // the origin is a round trip away
	}
	m.shedLoad()
	st.Full = !playing || !r.Incomplete || r.Safe
	age := m.now.Sub(m.began)
	st.Pressed = st.Overloaded || st.Short && age < shortQuiet && slices.ContainsFunc(m.origins, m.cfg.Download.Useful)
	st.Starting = st.Active && !m.due(m.began.Add(StartQuiet)) || st.Pressed
}
