package partners

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/policy/transcript"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// download is the driver. Partners are useful and talkative unless it is told otherwise.
type download struct {
	m                 *Machine
	now, playheadAt   unit.Instant
	report            schedule.Report
	useless, banned   map[ID]bool
	silent            map[ID]unit.Instant
	contended         bool
	searches, silence bool // whether to print searches, and anything at all
}

func (d *download) Useful(p ID) bool  { return !d.useless[p] }
func (d *download) Connected(ID) bool { return false }
func (d *download) Banned(p ID) bool  { return d.banned[p] }

func (d *download) Report() schedule.Report {
	r := d.report
	r.Playhead += unit.MediaTime(d.now.Sub(d.playheadAt))
	return r
}

func (d *download) Silence(p ID) time.Duration {
	if since, ok := d.silent[p]; ok {
		return d.now.Sub(since)
	}
	return 0
}

// names reads a list like a,b,p1-40.
func names(list string) (ids []ID) {
	for part := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		var first, last int
		if _, err := fmt.Sscanf(part[1:], "%d-%d", &first, &last); err != nil {
			ids = append(ids, ID(part))
			continue
		}
		for ; first <= last; first++ {
			ids = append(ids, ID(fmt.Sprint(part[:1], first)))
		}
	}
	return ids
}

var reaches = map[string]unit.Reach{"nat": unit.ReachNAT, "hard": unit.ReachHardNAT}

func (d *download) events(c transcript.Command) (events []Event) {
	list := func(key string) []ID { v, _ := c.Get(key); return names(v) }
	word, _ := c.Get("reach")
	at := unit.MediaTime(c.Duration("at", 0))
	switch c.Verb {
	case "open":
		return []Event{Opened{list("hints"), c.Flag("prefetch")}}
	case "resolve":
		return []Event{Resolved{3600 * unit.Second, list("origins")}}
	case "play", "download", "complete":
		d.playheadAt, d.report = d.now, schedule.Report{
			Reading: c.Verb == "play", Playhead: at, Speed: 1, Incomplete: c.Verb != "complete", Starved: c.Flag("starved"),
			Safe: c.Flag("safe"), Buffering: c.Flag("buffering"), Hurry: 5 * time.Second, Buffered: unit.MediaTime(c.Duration("buffered", 20*time.Second)),
		}
		return nil
	case "behind":
		return []Event{Reached{reaches[word]}}
	case "contend", "calm":
		d.contended = c.Verb == "contend"
		return nil
	case "rejoin":
		return []Event{Rejoined{}}
	case "neighbours-answered":
		return []Event{NeighboursAnswered{}}
	case "introduce":
		e := Introduced{From: ID(c.Word()), Locating: c.Flag("locating")}
		for _, p := range list("peers") {
			e.Peers = append(e.Peers, Introduction{Peer: p, Reach: reaches[word]})
		}
		return []Event{e}
	}
	for _, p := range names(c.Word()) {
		switch c.Verb {
		case "answer":
			events = append(events, Answered{p, c.Flag("rows"), c.Flag("relayed"), c.Flag("partial")})
		case "release":
			events = append(events, Released{p, 50 * time.Millisecond})
		case "close":
			events = append(events, Closed{p, c.Flag("delivered"), c.Flag("busy")})
		case "visit":
			events = append(events, Visited{p})
		case "offer":
			events = append(events, Offered{p, ViaNeighbour, c.Flag("needed")})
		case "locate":
			events = append(events, Located{p})
		case "congest":
			events = append(events, Congested{p, c.Int("lost", 0), c.Duration("queue", 0), 50 * time.Millisecond})
		case "sight":
			events = append(events, Sighted{p, lips.Counter{At: d.now, Lifetime: at.Duration(), Position: at, Speed: 1}, d.now.Add(time.Hour)})
		case "stores":
			events = append(events, Found{Peer: p, Record: &temporal.Record{Kind: temporal.Stored, TTL: time.Hour, Segments: []temporal.Run{{End: 360}}}})
		case "codes":
			events = append(events, Found{Peer: p, Record: &temporal.Record{Kind: temporal.Coded, TTL: time.Hour, Rows: []uint16{uint16(c.Int("row", 0))}}})
		case "useless":
			d.useless[p] = true
		case "ban":
			d.banned[p] = true
		case "mute":
			d.silent[p] = d.now
		case "hear":
			delete(d.silent, p)
		default:
			panic("unknown command " + c.Verb)
		}
	}
	return events
}

func (d *download) print(prefix string, actions []Action) (lines []string) {
	for _, action := range actions {
		line := strings.TrimPrefix(fmt.Sprintf("%T %+v", action, action), "partners.")
		switch a := action.(type) {
		case Dial:
			line = fmt.Sprintf("dial %s (%s)", a.Peer, a.Via)
		case LookUp, AskNeighbours, FindPeer:
			if !d.searches {
				continue
			}
		}
		if !d.silence {
			lines = append(lines, prefix+line)
		}
	}
	return lines
}

func TestTranscripts(t *testing.T) {
	transcript.Run(t, func() func(transcript.Command) []string {
		d := &download{useless: map[ID]bool{}, banned: map[ID]bool{}, silent: map[ID]unit.Instant{}}
		return func(c transcript.Command) (lines []string) {
			d.silence = c.Flag("quietly")
			switch c.Verb {
			case "new":
				d.m, d.searches = New(Config{Self: "self", Download: d, Private: c.Flag("private"), Seed: uint64(c.Int("seed", 0)), Contended: func() bool { return d.contended }}), c.Flag("searches")
			case "wait":
				end := d.now.Add(c.Duration("for", 0))
				for at, ok := d.m.Deadline(); ok && at <= end; at, ok = d.m.Deadline() {
					d.now = at
					lines = append(lines, d.print(fmt.Sprint(time.Duration(at), ": "), d.m.Step(at))...)
				}
				d.now = end
			case "settled":
				lines = []string{fmt.Sprint("settled: ", d.m.Settled())}
			case "name":
				lines = []string{fmt.Sprint("names ", d.m.Introduce(ID(c.Word()), func(p ID) bool { return !d.useless[p] }))}
			default:
				lines = d.print("", d.m.Handle(d.now, d.events(c)...))
				lines = append(lines, d.print("", d.m.Step(d.now))...)
			}
			return lines
		}
	})
}
