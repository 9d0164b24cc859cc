package engine

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/unit"
)

const bitrate unit.Rate = 125e3

var home = Host{Uplink: 4 * bitrate, Downlink: 20 * bitrate, Cache: unit.GiB}

func newWorld(scheme Scheme) (*World, *Video) {
	w := New(Config{Seed: 1, RTT: 50 * time.Millisecond, Block: 250 * time.Millisecond, Scheme: scheme})
	return w, w.Publish(w.AddOrigin(40*bitrate), 40*time.Second, bitrate)
}

// drain runs until nothing more can happen.
func drain(t *testing.T, w *World) {
	t.Helper()
	err := w.Run(t.Context(), func(now unit.Instant) {
		if now > unit.Instant(time.Hour) {
			t.Fatal("the world never comes to rest")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

var toTheEnd = Plan{Ended: (*Viewing).Close}

func TestQueueOrdersByTimeAndThenByTurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q queue
		var want []event
		// Ticks of each size reach the current slot, the wheel, its rim and beyond.
		tick := rapid.SampledFrom([]unit.Instant{1, 1 << slotBits / 3, wheelSlots << slotBits / 8, unit.Instant(time.Hour)}).Draw(t, "tick")
		for _, at := range rapid.SliceOf(rapid.IntRange(-3, 20)).Draw(t, "pushes, or pops if negative") {
			if at >= 0 {
				q.push(unit.Instant(at)*tick, nil)
				want = append(want, event{at: unit.Instant(at) * tick, seq: q.seq})
				slices.SortStableFunc(want, func(a, b event) int { return cmp.Compare(a.at, b.at) })
			} else if len(want) > 0 {
				if got := q.pop(); got != want[0] {
					t.Fatalf("popped %v, want %v", got, want[0])
				}
				want = want[1:]
			}
			if q.empty() != (len(want) == 0) {
				t.Fatalf("empty is %v with %d events", q.empty(), len(want))
			}
		}
	})
}

func TestLoneViewerGetsOneCopy(t *testing.T) {
	w, video := newWorld(Scheme{})
	n := w.AddPeer(home)
	w.After(time.Minute, func() { n.Watch(video, toTheEnd) })
	drain(t, w)
	got, size := w.Totals, video.Layout.Size
	if got.FromOrigin != size || got.Played != size || got.Watched != 40*time.Second || got.Stalled != 0 || !n.Holding(video).Complete() {
		t.Errorf("a video of %d bytes gave %+v", size, got)
	}
	// Two round trips reach the origin, and two seconds of video pass the downlink.
	if least := 100*time.Millisecond + home.Downlink.Time(2*unit.Bytes(bitrate)); len(got.Starts) != 1 || got.Starts[0] < least || got.Starts[0] > 3*least {
		t.Errorf("starts are %v, want one of a little over %v", got.Starts, least)
	}
}

func TestSlowLinkStallsAsArithmeticSays(t *testing.T) {
	w, video := newWorld(Scheme{})
	w.AddPeer(Host{Uplink: bitrate, Downlink: bitrate / 2, Cache: unit.GiB}).Watch(video, toTheEnd)
	drain(t, w)
	want := wireTime(video.Layout.Size, bitrate/2)
	if got := w.Totals.Starts[0] + w.Totals.Watched + w.Totals.Stalled; got < want || got > want*11/10 {
		t.Errorf("the viewing took %v, and the link needs %v", got, want)
	}
}

func TestOriginModes(t *testing.T) {
	copies := func(mode OriginMode) float64 {
		w, video := newWorld(Scheme{Origin: mode})
		for i := range 10 {
			w.After(time.Duration(i)*3*time.Second, func() { w.AddPeer(home).Watch(video, toTheEnd) })
		}
		drain(t, w)
		return float64(w.Totals.FromOrigin) / float64(video.Layout.Size)
	}
	if fallback, blind, restricted := copies(Fallback), copies(Blind), copies(Restricted); fallback > 1.6 || restricted > 1.6 || blind < 3 {
		t.Errorf("origin copies for ten viewers: fallback %.2f, restricted %.2f, blind %.2f", fallback, restricted, blind)
	}
}

func TestRowsPlayWithoutOriginals(t *testing.T) {
	w, video := newWorld(Scheme{NoIntroductions: true})
	var holders []*Node
	for row := range unit.Row(unit.StripeBlocks) {
		holders = append(holders, w.AddPeer(home))
		w.Push(video, 100+row, holders[row], func(stored bool) {
			if !stored {
				t.Error("a row was not stored")
			}
		})
	}
	drain(t, w)
	if w.Totals.Pushed != video.Layout.Size || video.Held != video.Layout.Size {
		t.Fatalf("16 rows of a video of %d bytes: pushed %d, held %d", video.Layout.Size, w.Totals.Pushed, video.Held)
	}
	video.Origin.Vanish()
	v := w.AddPeer(home).Watch(video, toTheEnd)
	for _, n := range holders {
		v.Offer(n)
	}
	drain(t, w)
	if got := w.Totals; !v.Holding().Complete() || got.Coded < video.Layout.Size || got.FromOrigin != got.Pushed {
		t.Errorf("playing from rows gave %+v", got)
	}
}

func TestFullCacheShrinksToRows(t *testing.T) {
	for _, noCoding := range []bool{false, true} {
		w, first := newWorld(Scheme{NoCoding: noCoding})
		second := w.Publish(first.Origin, 40*time.Second, bitrate)
		n := w.AddPeer(Host{Uplink: bitrate, Cache: first.Layout.Size * 5 / 4})
		w.BeginHistory()
		n.Watch(first, Plan{Ended: func(v *Viewing) {
			v.Close()
			w.EndHistory()
			n.Watch(second, toTheEnd)
		}})
		drain(t, w)
		rows := n.Holding(first).Rows()
		if len(rows) != 1 || rows[0].Coded() == noCoding || n.used != second.Layout.Size+first.Layout.RowSize() {
			t.Errorf("without coding %v: rows %v in %d bytes", noCoding, rows, n.used)
		}
		if w.Totals.Received != second.Layout.Size {
			t.Errorf("received %d bytes: history must count for nothing", w.Totals.Received)
		}
	}
}

// Any mix of equipment, seeks and departures keeps the books and the caches in order.
func TestBytesAreConserved(t *testing.T) {
	var lost, trimmed bool
	for seed := range uint64(12) {
		var w *World
		var arrived unit.Bytes
		w = New(Config{Seed: seed, RTT: 80 * time.Millisecond, Spread: true, Block: 500 * time.Millisecond, Trace: func(x Transfer) {
			if arrived += x.Size; x.To.used > x.To.Cache {
				t.Fatalf("seed %d: %d bytes in a cache of %d", seed, x.To.used, x.To.Cache)
			}
		}})
		video, rng := w.Publish(w.AddOrigin(10*bitrate), time.Minute, bitrate), w.Rand()
		within := func(d time.Duration) time.Duration { return time.Duration(rng.Int64N(int64(d))) }
		// Every third seed has no trimming and no departures, so that stores account for all.
		calm := seed%3 == 0
		for range 12 {
			host := Host{Uplink: bitrate * unit.Rate(0.3+2*rng.Float64()), Downlink: 4 * bitrate, Cache: unit.GiB}
			if !calm {
				host.Cache = bitrate.In(10*time.Second + within(time.Minute))
				trimmed = trimmed || host.Cache < video.Layout.Size
			}
			n := w.AddPeer(host)
			w.After(within(30*time.Second), func() {
				v := n.Watch(video, toTheEnd)
				w.After(within(20*time.Second), func() { v.Seek(unit.MediaTime(within(time.Minute))) })
				if !calm {
					w.After(within(2*time.Minute), []func(){n.Leave, n.Vanish}[rng.IntN(2)])
				}
			})
		}
		drain(t, w)
		got := w.Totals
		if got.Travelling != 0 || got.Received != arrived || got.Sent != arrived+got.Lost {
			t.Errorf("seed %d: %d bytes arrived, but the totals are %+v", seed, arrived, got)
		}
		var stored unit.Bytes
		for _, n := range w.nodes {
			for _, h := range n.holdings {
				stored += unit.Bytes(h.blocks.Len()) * video.Layout.BlockSize
			}
		}
		if stored != video.Held || calm && stored != arrived-got.Duplicate {
			t.Errorf("seed %d: %d bytes are stored, %d held, %d arrived and %d of them twice", seed, stored, video.Held, arrived, got.Duplicate)
		}
		lost = lost || got.Lost > 0
	}
	if !lost || !trimmed {
		t.Errorf("the seeds must cover loss (%v) and trimming (%v)", lost, trimmed)
	}
}

func TestACrowdedOriginDisplacesItsOldestIdleCallers(t *testing.T) {
	w, video := newWorld(Scheme{})
	origin := video.Origin
	dial := func(count int) (first *Node) {
		for range count {
			n := w.AddPeer(home)
			w.newLink(origin, n).connect()
			first = cmp.Or(first, n)
		}
		return first
	}
	oldest := dial(limit.Inbound() + 10)
	if got := w.Totals; got.Refused != 10 || got.Displaced != 0 {
		t.Fatalf("callers that came together: %d refused, %d displaced", got.Refused, got.Displaced)
	}
	var viewer *Node
	w.After(crowd.StartGrace, func() {
		viewer = w.AddPeer(home)
		viewer.Watch(video, toTheEnd)
		if origin.conns.inbound != limit.Inbound()-limit.Spare() || oldest.connTo(origin) != nil || viewer.connTo(origin) == nil {
			t.Errorf("after a newcomer, %d callers", origin.conns.inbound)
		}
	})
	drain(t, w)
	if left := len(origin.conns.all); left > limit.TrimTo()+1 || !viewer.Holding(video).Complete() {
		t.Errorf("at rest, %d connections", left)
	}
}
