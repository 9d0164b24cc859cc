package supply

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/transcript"
	"github.com/tdht-project/tdht/internal/unit"
)

// The video has 1,600 blocks of 16 KiB, four to a second unless it says otherwise.
func TestTranscripts(t *testing.T) {
	transcript.Run(t, func() func(transcript.Command) []string {
		var s *Supplier
		var now unit.Instant
		var origin bool
		layout := &unit.Layout{Size: 1600 * 16 * unit.KiB, BlockSize: 16 * unit.KiB}
		sent, budgets, sites := map[unit.Peer]uint64{}, map[unit.Peer]*Budget{}, map[string]*Site{}
		step := func(at unit.Instant, events ...Event) []string {
			var p transcript.Printer
			for _, action := range s.Step(at, events...) {
				switch a := action.(type) {
				case Send:
					sent[a.Peer]++
					p.Add(fmt.Sprintf("send %c:", a.Peer), a.Piece)
					if a.More {
						p.Add("more follows:", a.Piece)
					}
				case Release:
					p.Add(fmt.Sprintf("release %c", a.Peer))
				case Forget:
					p.Add(fmt.Sprintf("forget %c", a.Peer))
				case Warn:
					p.Add(fmt.Sprintf("warn %c: %v", a.Peer, a.Wait.Round(time.Millisecond)))
				case Refuse:
					p.Add(fmt.Sprintf("refuse %c %v %c:", a.Peer, a.Reason, a.Holders), a.Pieces...)
				}
			}
			return p.Lines()
		}
		return func(c transcript.Command) []string {
			switch c.Verb {
			case "node":
				s = New(Config{Slots: c.Int("slots", 0), Limit: unit.Rate(c.Int("limit", 0)), Generous: c.Flag("generous"), Crowd: c.Int("crowd", 0), Contended: func() bool { return c.Flag("contended") }})
				layout.BlockSize = unit.Bytes(c.Int("block", 16)) * unit.KiB
				origin, layout.Duration = c.Flag("origin"), unit.MediaTime(c.Duration("lasts", 400*time.Second))
				return nil
			case "join":
				budgets[c.Peer()] = cmp.Or(budgets[c.Peer()], &Budget{})
				if site, ok := c.Get("site"); ok {
					sites[site] = cmp.Or(sites[site], &Site{})
					budgets[c.Peer()].Site = sites[site]
				}
				return step(now, Joined{
					Peer: c.Peer(), Layout: layout, Origin: origin, Shares: !c.Flag("no-share"), RTT: 50 * time.Millisecond, Budget: budgets[c.Peer()],
					Reach: reachOf(c),
				})
			case "reach":
				return step(now, Reached{c.Peer(), reachOf(c)})
			case "leave":
				delete(sent, c.Peer())
				return step(now, Left{c.Peer()})
			case "ask":
				e := Requested{Peer: c.Peer()}
				for _, p := range c.Pieces() {
					r := exchange.Request{Piece: p, Due: c.Duration("due", 30*time.Second), Hurry: c.Flag("hurry")}
					if c.Flag("rescue") {
						r.Fallback = exchange.Rescue
					}
					e.Requests = append(e.Requests, r)
				}
				return step(now, e)
			case "cancel":
				return step(now, Cancelled{c.Peer(), c.Pieces()})
			case "ack":
				return step(now, Acked{c.Peer(), sent[c.Peer()]})
			case "announce":
				return step(now, Announced{c.Peer(), c.Runs("added"), c.Runs("dropped")})
			case "wait":
				var lines []string
				end := now.Add(c.Duration("for", 0))
				for at, ok := s.Deadline(); ok && at <= end; at, ok = s.Deadline() {
					for _, line := range step(at) {
						lines = append(lines, fmt.Sprintf("%v: %s", time.Duration(at).Round(time.Millisecond), line))
					}
				}
				now = end
				return lines
			}
			t.Fatalf("unknown command %q", c.Verb)
			return nil
		}
	})
}

func reachOf(c transcript.Command) unit.Reach {
	name, _ := c.Get("reach")
	return map[string]unit.Reach{
		"open": unit.ReachOpen, "nat": unit.ReachNAT, "hard": unit.ReachHardNAT, "browser": unit.ReachBrowser, "released": unit.ReachNoWebRTC,
	}[name]
}

// rescueRates rescues one receiver for a minute over an ideal link, and returns
// the blocks sent in each ten seconds.
func rescueRates(generous bool) (perTen [6]int) {
	layout := &unit.Layout{Size: 16000 * 16 * unit.KiB, BlockSize: 16 * unit.KiB, Duration: 4000 * unit.Second}
	s := New(Config{Generous: generous, Limit: 200e3})
	s.Step(0, Joined{Peer: 1, Layout: layout, Origin: true, Shares: true}, Joined{Peer: 2, Layout: layout, Origin: true, Shares: true},
		Announced{Peer: 2, Added: []unit.Run{{End: layout.Blocks()}}})
	var asked, got uint64
	for now := unit.Instant(0); now < unit.Instant(time.Minute); now = now.Add(80 * time.Millisecond) {
		events := []Event{Acked{1, got}}
		if asked == got {
			events = append(events, Requested{1, []exchange.Request{{Piece: exchange.Original(unit.Block(asked)), Due: 4 * time.Second, Hurry: true, Fallback: exchange.Rescue}}})
			asked++
		}
		n := len(s.Step(now, events...))
		got += uint64(n)
		perTen[time.Duration(now)/(10*time.Second)] += n
	}
	return perTen
}

func TestTheOriginTapersARescueDownToTheBitrate(t *testing.T) {
	const bitrate = 40 // blocks in ten seconds
	got := rescueRates(false)
	if got[0] < 3*bitrate/2 || got[1] >= got[0] || got[2] >= got[1] || got[5] > bitrate || got[5] < bitrate*3/4 {
		t.Errorf("blocks in each ten seconds: %v", got)
	}
	if generous := rescueRates(true); generous[5] < generous[0] {
		t.Errorf("a generous origin slowed down: %v", generous)
	}
}

func TestNewcomersAreSentToRestedHoldersOfTheStart(t *testing.T) {
	layout := &unit.Layout{Size: 1600 * 16 * unit.KiB, BlockSize: 16 * unit.KiB, Duration: 400 * unit.Second}
	s := New(Config{})
	for peer, holds := range []unit.Block{100, 100, 3} {
		s.Step(0, Joined{Peer: unit.Peer(peer), Layout: layout, Origin: true, Shares: true}, Announced{Peer: unit.Peer(peer), Added: []unit.Run{{End: holds}}})
	}
	got := fmt.Sprint(s.Introduce(0, 0, unit.ReachOpen, 0, 1), s.Introduce(0, 0, unit.ReachOpen, 0, 6), s.Introduce(0, 0, unit.ReachOpen, 0, 6), len(s.Introduce(unit.Instant(time.Second), 0, unit.ReachOpen, 0, 6)))
	if want := "[1] [0] [] 2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestANewcomerIsToldOnlyOfHoldersThatItCanReach(t *testing.T) {
	layout := &unit.Layout{Size: 1600 * 16 * unit.KiB, BlockSize: 16 * unit.KiB, Duration: 400 * unit.Second}
	s := New(Config{})
	s.Step(0, Joined{Peer: 1, Layout: layout, Origin: true, Shares: true, Reach: unit.ReachNAT}, Announced{Peer: 1, Added: []unit.Run{{End: 100}}})
	for _, c := range []struct {
		reach unit.Reach
		want  int
	}{{unit.ReachHardNAT, 0}, {unit.ReachNAT, 1}} {
		seeded, named := s.Seeded(0, c.reach), s.Introduce(0, 0, c.reach, 0, 6)
		if seeded.Len() != 100*c.want || len(named) != c.want {
			t.Errorf("reach %d: %d blocks seeded, at %v", c.reach, seeded.Len(), named)
		}
	}
}

// A router whose queue never drops anything stands behind a saturated supplier.
func TestPacingFillsTheUplinkButNotTheRoutersQueue(t *testing.T) {
	const rtt = 50 * time.Millisecond
	layout := &unit.Layout{Size: unit.GiB, BlockSize: 16 * unit.KiB, Duration: 4000 * unit.Second}
	for _, capacity := range []unit.Rate{200e3, 600e3, 5e6} {
		type ack struct {
			at   unit.Instant
			peer unit.Peer
		}
		s := New(Config{})
		var events []Event
		var acks []ack
		var free unit.Instant
		var counts [4]uint64
		var next unit.Block
		var queued time.Duration
		sent := 0
		ask := func(peer unit.Peer) {
			next++
			events = append(events, Requested{peer, []exchange.Request{{Piece: exchange.Original(next), Due: time.Minute}}})
		}
		for peer := range unit.Peer(4) {
			// They joined behind a queue, so their round trips are too long.
			events = append(events, Joined{Peer: peer, Layout: layout, RTT: 2 * rtt})
			for range 32 {
				ask(peer)
			}
		}
		for now := unit.Instant(0); now < unit.Instant(20*time.Second); now = now.Add(time.Millisecond) {
			for ; len(acks) > 0 && acks[0].at <= now; acks = acks[1:] {
				counts[acks[0].peer]++
				events = append(events, Acked{acks[0].peer, counts[acks[0].peer]})
				ask(acks[0].peer)
			}
			for _, a := range s.Step(now, events...) {
				if now > unit.Instant(10*time.Second) {
					sent, queued = sent+1, queued+max(free.Sub(now), 0)
				}
				free = max(free, now).Add(capacity.Time(layout.BlockSize))
				acks = append(acks, ack{free.Add(rtt), a.(Send).Peer})
			}
			events = nil
		}
		use := float64(unit.RateOf(unit.Bytes(sent)*layout.BlockSize, 10*time.Second) / capacity)
		if mean := queued / time.Duration(sent); use < 0.9 || mean > 25*time.Millisecond+capacity.Time(layout.BlockSize*3/2) {
			t.Errorf("at %v B/s: %.0f%% used, mean queue %v", capacity, 100*use, mean)
		}
	}
}

// estimateUplink serves 8 receivers that each keep depth hurried requests out,
// over a link that queues without limit. Acknowledgements take ackDelay longer.
// It returns the estimate, and the link's queue, after a minute.
func estimateUplink(capacity unit.Rate, origin bool, depth int, ackDelay func(unit.Peer, unit.Instant) time.Duration) (unit.Rate, time.Duration) {
	layout := &unit.Layout{Size: unit.GiB, BlockSize: 16 * unit.KiB, Duration: 4000 * unit.Second}
	s := New(Config{})
	var events []Event
	var now, free unit.Instant
	var next unit.Block
	var counts [8]uint64
	var acks [8][]unit.Instant
	ask := func(peer unit.Peer) {
		next++
		events = append(events, Requested{peer, []exchange.Request{{Piece: exchange.Original(next), Hurry: true, Due: 3 * time.Second}}})
	}
	for peer := range unit.Peer(len(acks)) {
		events = append(events, Joined{Peer: peer, Layout: layout, Origin: origin, RTT: 50 * time.Millisecond})
		for range depth {
			ask(peer)
		}
	}
	for ; now < unit.Instant(time.Minute); now = now.Add(time.Millisecond) {
		for peer := range unit.Peer(len(acks)) {
			for ; len(acks[peer]) > 0 && acks[peer][0] <= now; acks[peer] = acks[peer][1:] {
				counts[peer]++
				events = append(events, Acked{peer, counts[peer]})
				ask(peer)
			}
		}
		for _, action := range s.Step(now, events...) {
			if a, ok := action.(Send); ok {
				free = max(free, now).Add(capacity.Time(layout.BlockSize))
				acks[a.Peer] = append(acks[a.Peer], free.Add(50*time.Millisecond+ackDelay(a.Peer, now)))
			}
		}
		events = nil
	}
	return s.uplink.rate(), free.Sub(now)
}

func TestAThinUplinkIsMeasuredAlthoughEveryReceiverSeemsStuck(t *testing.T) {
	if rate, queue := estimateUplink(100e3, false, 2, func(unit.Peer, unit.Instant) time.Duration { return 0 }); rate < 70e3 || rate > 130e3 || queue > time.Second {
		t.Errorf("100 kB/s is taken for %.0f B/s, with %v queued", rate, queue)
	}
}

func TestSlowAcknowledgementsAreNotTakenForAThinUplink(t *testing.T) {
	for name, ackDelay := range map[string]func(unit.Peer, unit.Instant) time.Duration{
		"all but one are slow": func(p unit.Peer, _ unit.Instant) time.Duration {
			return time.Duration(min(p, 1)) * 600 * time.Millisecond
		},
		"their own uplinks fill and drain": func(p unit.Peer, now unit.Instant) time.Duration {
			return (time.Duration(now)/10 + time.Duration(p)*15*time.Millisecond) % (120 * time.Millisecond)
		},
	} {
		if rate, _ := estimateUplink(2e6, true, 16, ackDelay); rate < 1.7e6 {
			t.Errorf("%s: 2 MB/s is taken for %.0f B/s", name, rate)
		}
	}
}
