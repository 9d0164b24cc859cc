package schedule

import (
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
		var s *Scheduler
		var now unit.Instant
		return func(c transcript.Command) []string {
			var events []Event
			reader := Reader(c.Int("reader", 1))
			switch c.Verb {
			case "video":
				layout := &unit.Layout{Size: 1600 * 16 * unit.KiB, BlockSize: 16 * unit.KiB, Duration: unit.MediaTime(c.Duration("lasts", 400*time.Second))}
				for _, r := range c.Runs("head") {
					layout.Head = append(layout.Head, unit.Range{Start: layout.Offset(r.Start), End: layout.Offset(r.End)})
				}
				s = New(Config{Layout: layout, Have: unit.SetOf(c.Runs("have")...), Downlink: unit.Rate(c.Int("downlink", 0)),
					Ahead: c.Duration("ahead", time.Hour), MaxAhead: c.Duration("max-ahead", 0), Contended: func() bool { return c.Flag("contended") }})
			case "join":
				e := SupplierJoined{
					Peer: c.Peer(), Origin: c.Flag("origin"), Generous: c.Flag("generous"), Pending: c.Flag("pending"),
					RTT: c.Duration("rtt", 50*time.Millisecond), Uplink: unit.Rate(c.Int("uplink", 0)),
					Has: unit.SetOf(c.Runs("has")...), Seeded: unit.SetOf(c.Runs("seeded")...),
				}
				if e.Origin {
					e.Has = unit.SetOf(unit.Run{End: 1600})
				}
				for _, p := range c.Pieces() {
					e.Rows = append(e.Rows, p.Row)
				}
				events = append(events, e)
			case "leave":
				events = append(events, SupplierLeft{c.Peer(), c.Flag("liar")})
			case "announce":
				events = append(events, Announced{c.Peer(), c.Runs("added"), c.Runs("dropped")})
			case "arrive":
				for _, p := range c.Pieces() {
					events = append(events, Arrived{c.Peer(), p})
				}
			case "unstored":
				for _, p := range c.Pieces() {
					events = append(events, Unstored{c.Peer(), p})
				}
			case "refuse":
				reason := exchange.Busy
				if c.Flag("recalled") {
					reason = exchange.Recalled
				}
				if c.Flag("missing") {
					reason = exchange.Missing
				}
				if c.Flag("seeded") {
					reason = exchange.Elsewhere
				}
				events = append(events, Refused{c.Peer(), c.Pieces(), reason, c.Runs("seeded")})
			case "warn":
				events = append(events, Warned{c.Peer(), c.Duration("wait", 0)})
			case "decoded":
				e := Decoded{Stripe: unit.Stripe(c.Int("stripe", 0)), Polluted: c.Flag("polluted")}
				for _, p := range c.Pieces() {
					e.Made = append(e.Made, p.Block())
				}
				events = append(events, e)
			case "seek":
				events = append(events, Sought{reader, unit.Block(c.Int("block", 0)), c.Flag("patient")})
			case "read":
				events = append(events, Read{reader, unit.Block(c.Int("block", 0))})
			case "play":
				events = append(events, Played{reader, unit.MediaTime(c.Duration("at", 0)), float64(c.Int("speed", 1))})
			case "close":
				events = append(events, Closed{reader})
			case "prime":
				events = append(events, Primed{})
			case "window":
				events = append(events, WindowSet{c.Int("blocks", 0)})
			case "want":
				events = append(events, Wanted{c.Runs("blocks")})
			case "lose":
				events = append(events, Lost{[]unit.Block{unit.Block(c.Int("block", 0))}})
			case "report":
				r := s.ReportAt(now)
				return []string{fmt.Sprintf("playhead=%v speed=%v buffering=%v hurry=%v starved=%v rows=%d",
					r.Playhead, r.Speed, r.Buffering, r.Hurry.Round(time.Second), r.Starved, r.Rows)}
			case "wait": // the scheduler is woken only when it has asked to be
				var lines []string
				end := now.Add(c.Duration("for", 0))
				for at, ok := s.Deadline(); ok && at <= end; at, ok = s.Deadline() {
					for _, line := range describe(s.Step(at)) {
						lines = append(lines, fmt.Sprintf("%v: %s", time.Duration(at).Round(time.Millisecond), line))
					}
				}
				now = end
				return lines
			default:
				t.Fatalf("unknown command %q", c.Verb)
			}
			return describe(s.Step(now, events...))
		}
	})
}

func describe(actions []Action) []string {
	var p transcript.Printer
	for _, action := range actions {
		switch a := action.(type) {
		case Fetch:
			zone := map[bool]string{true: " hurry"}[a.Request.Hurry] + []string{"", " rescue", " unreached"}[a.Request.Fallback]
			if a.Request.Recall {
				p.Add(fmt.Sprintf("recall %c:", a.Peer), a.Request.Piece)
				continue
			}
			p.Add(fmt.Sprintf("fetch %c%s:", a.Peer, zone), a.Request.Piece)
		case Cancel:
			p.Add(fmt.Sprintf("cancel %c:", a.Peer), a.Piece)
		case Decode:
			p.Add(fmt.Sprintf("decode s%d from %d rows", a.Stripe, len(a.Rows)))
		case Release:
			p.Add(fmt.Sprintf("release s%d", a.Stripe))
		}
	}
	return p.Lines()
}
