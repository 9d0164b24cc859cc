package replicate

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

func TestPushSpreadsEvenlyAndCountsWhatIsPlaced(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		volunteers := w.volunteers(origin, 3)
		v := origin.publish(w, 300*unit.KiB+5, bytes.Repeat([]byte{7}, chunkSize+1))
		for _, c := range []struct {
			copies float64
			want   Result
			counts []int
		}{
			{0.1, Result{2, 2, 2}, []int{0, 1, 1}},
			{0.25, Result{4, 3, 2}, []int{1, 1, 2}},
			{0.25, Result{4, 3, 0}, []int{1, 1, 2}},
			{0.1, Result{4, 3, 0}, []int{1, 1, 2}},
		} {
			got, err := origin.Push(w.Context(), v, c.copies)
			counts := slices.Sorted(slices.Values(held(w, v, volunteers...)))
			if err != nil || got != c.want || !slices.Equal(counts, c.counts) {
				w.Fatalf("%v copies: %+v, held as %v, %v", c.copies, got, counts, err)
			}
		}
	})
}

func TestOneVolunteerGetsOneCopyAtMost(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		w.volunteers(origin, 1)
		if got, err := origin.Push(w.Context(), origin.publish(w, 1, poster), 1.25); err != nil || got != (Result{16, 1, 16}) {
			w.Fatalf("got %+v, %v", got, err)
		}
	})
}

func TestPushFindsVolunteersThroughTheDHTAndPrefersTheLongLived(t *testing.T) {
	simulate(t, func(w *world) {
		hub := w.join(nil, 0)
		old := w.volunteers(hub, 2)
		w.pass(3 * time.Minute)
		young := w.volunteers(hub, 2)
		w.pass(5 * time.Second)
		origin := w.join(hub, 0)
		// It must not count on meeting them by chance.
		w.pass(5 * time.Second)
		all := append(old, young...)
		for _, m := range all {
			must(w, origin.host.Network().ClosePeer(m.host.ID()))
		}
		v := origin.publish(w, 1000, poster)
		_, err := origin.Push(w.Context(), v, 2.0/16)
		if got := held(w, v, all...); err != nil || !slices.Equal(got, []int{1, 1, 0, 0}) {
			w.Fatalf("held as %v, %v", got, err)
		}
	})
}

func TestThoseWhoDidNotAgreeStoreNothing(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		v := origin.publish(w, unit.MiB, poster)
		refusers := []*member{w.join(origin, 0), w.join(origin, unit.MiB, func(c *Config) { c.NoShare = true })}
		if _, err := origin.Push(w.Context(), v, 1); !errors.Is(err, ErrNoVolunteers) {
			w.Fatalf("with no volunteers: %v", err)
		}
		refusers = append(refusers, w.join(origin, unit.MiB), w.join(origin, 80*unit.KiB), w.join(origin, 1))
		refusers[2].blocked.Store(v.Manifest().ID, true)
		small := w.join(origin, 200*unit.KiB)
		got, err := origin.Push(w.Context(), v, 1)
		if got != (Result{2, 1, 2}) || err == nil || !strings.Contains(err.Error(), "only 2 of 16 rows") || small.store.CacheBytes() > 200*unit.KiB {
			w.Fatalf("got %+v, %v", got, err)
		}
		for _, m := range refusers {
			// Not even if the origin ignores the survey.
			if origin.sendRow(w.Context(), job{video: v}, &volunteer{id: m.host.ID()}, 99) == nil {
				w.Fatal("a row was taken")
			}
			m.wantEmpty(w)
		}
	})
}

func TestPushExplainsWhatItCannotDo(t *testing.T) {
	simulate(t, func(w *world) {
		origin, quiet := w.join(nil, 0), w.join(nil, 0, func(c *Config) { c.NoShare = true })
		v, blocked, removed := origin.publish(w, 1, poster), origin.publish(w, 2, poster), origin.publish(w, 3, poster)
		origin.blocked.Store(blocked.Manifest().ID, true)
		must(w, origin.store.Remove(removed.Manifest().ID))
		want := func(text string) func(Result, error) {
			return func(_ Result, err error) {
				if err == nil || !strings.Contains(err.Error(), text) {
					w.Errorf("got %v, want %q", err, text)
				}
			}
		}
		for _, copies := range []float64{0, -1, 17, math.NaN(), math.Inf(1)} {
			want("give a number")(origin.Push(w.Context(), v, copies))
		}
		want("unblock")(origin.Push(w.Context(), blocked, 1))
		want("publish it again")(origin.Push(w.Context(), removed, 1))
		want("only the node that published")(origin.Push(w.Context(), quiet.publish(w, 1, poster), 1))
		want("Config.NoShare")(quiet.Push(w.Context(), v, 1))
		origin.Close()
		want("closed")(origin.Push(w.Context(), v, 1))
	})
}

func TestPushKeepsToTheUploadLimitAndOutlastsAVolunteer(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0, func(c *Config) { c.Upload = rate.NewLimiter(20_000, 64<<10) })
		volunteers := w.volunteers(origin, 3)
		v := origin.publish(w, 2*unit.MiB, poster)

		ctx, cancel := context.WithTimeout(w.Context(), 5*time.Second)
		defer cancel()
		if _, err := origin.Push(ctx, v, 3.0/16); err == nil || origin.uploaded.Load() > 5*20_000+64<<10 {
			w.Fatalf("sent %d bytes in 5 s: %v", origin.uploaded.Load(), err)
		}
		w.pass(time.Second)
		volunteers[0].wantEmpty(w)

		time.AfterFunc(5*time.Second, volunteers[0].Close)
		got, err := origin.Push(w.Context(), v, 3.0/16)
		if err != nil || got != (Result{3, 2, 3}) {
			w.Fatalf("got %+v, %v", got, err)
		}
		volunteers[0].wantEmpty(w)
	})
}

func TestAnIdleOriginSuppliesByDemandAndReplacesLostRows(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		origin.busy.Store(true)
		volunteers := w.volunteers(origin, 4)
		quiet, popular, cached := origin.publish(w, 1000, poster), origin.publish(w, 1001, poster), origin.publish(w, 1002, poster)
		for range 14 {
			popular.Requested()
		}
		id := cached.Manifest().ID
		viewer := w.join(origin, 0)
		must(w, viewer.cfg.DHT.Announce(id[:], temporal.Record{Kind: temporal.Stored, Segments: []temporal.Run{{End: 1}}}))
		want := func(when string, rows ...int) {
			w.Helper()
			got := []int{total(held(w, quiet, volunteers...)), total(held(w, popular, volunteers...)), total(held(w, cached, volunteers...))}
			if !slices.Equal(got, rows) {
				w.Fatalf("%s: %v rows are held, want %v", when, got, rows)
			}
		}
		w.pass(roundEvery + 15*time.Second)
		want("while busy", 0, 0, 0)

		origin.busy.Store(false)
		w.pass(roundEvery)
		want("once idle", 20, 28, 4)

		volunteers[0].host.Freeze(true)
		volunteers = volunteers[1:]
		viewer.cfg.DHT.Withdraw(id[:], temporal.Stored)
		w.pass(4 * roundEvery)
		want("after a volunteer and a cache have gone", 20, 28, 20)
	})
}

func TestAnAutomaticPushPausesForViewersAndGivesWayToPush(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0, func(c *Config) { c.Upload = rate.NewLimiter(20_000, 64<<10) })
		volunteers := w.volunteers(origin, 2)
		v := origin.publish(w, 2*unit.MiB, poster)
		w.pass(roundEvery + 3*time.Second)
		origin.busy.Store(true)
		w.pass(time.Second)
		sent := origin.uploaded.Load()
		if w.pass(20 * time.Second); sent == 0 || origin.uploaded.Load() != sent {
			w.Fatalf("sent %d bytes while idle, and %d in all", sent, origin.uploaded.Load())
		}
		if got, err := origin.Push(w.Context(), v, 2.0/16); err != nil || got != (Result{2, 2, 2}) {
			w.Fatalf("got %+v, %v", got, err)
		}

		// What was asked for outlasts a restart, and is neither more nor less.
		origin.busy.Store(false)
		origin.Close()
		origin.Service = New(origin.cfg)
		must(w, volunteers[0].store.Remove(v.Manifest().ID))
		w.pass(2 * roundEvery)
		if got := held(w, v, volunteers...); !slices.Equal(got, []int{1, 1}) {
			w.Fatalf("held as %v", got)
		}
	})
}
