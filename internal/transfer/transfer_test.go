package transfer

import (
	"bytes"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

func playsExactly(t *testing.T, s *Swarm) {
	t.Helper()
	if got, err := read(t.Context(), s); err != nil || !bytes.Equal(got, film) {
		t.Errorf("got %d bytes that are not the film: %v", len(got), err)
	}
}

func linked(s *Swarm, n *node) bool {
	return slices.ContainsFunc(s.Partners(), func(p Partner) bool { return p.ID == n.id && p.Ready })
}

func TestASecondViewerIsSentToTheFirst(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin, first, second := w.node(Config{}, nil), w.node(Config{}, nil), w.node(Config{}, nil)
		id := origin.publish()
		playsExactly(t, first.open(id, origin))
		time.Sleep(2 * time.Second)
		playsExactly(t, second.open(id, origin))
		if got := second.Counters.FromPeers.Load(); got < int64(len(film))*9/10 {
			t.Errorf("%d of %d bytes came from the first viewer", got, len(film))
		}
	})
}

// faulty is a video on a disk that runs a function before it stores a block.
type faulty struct {
	Video
	put func(unit.Block) error
}

func (f faulty) PutBlockAfter(b unit.Block, data []byte, verified func()) error {
	if err := f.put(b); err != nil {
		return err
	}
	return f.Video.PutBlockAfter(b, data, verified)
}

func TestASlowDiskDropsNoPartner(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		stall := sync.OnceFunc(func() { time.Sleep(3 * partners.Dead) })
		origin := w.node(Config{}, nil)
		viewer := w.node(Config{}, func(v Video) Video { return faulty{Video: v, put: func(unit.Block) error { stall(); return nil }} })
		playsExactly(t, viewer.open(origin.publish(), origin))
		if dials := viewer.dials.Load(); dials != 1 {
			t.Errorf("the origin was dialled %d times", dials)
		}
	})
}

func TestNoRoomIsNamedAndNotRetriedWithoutEnd(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin := w.node(Config{}, nil)
		viewer := w.node(Config{}, func(v Video) Video { return faulty{Video: v, put: func(unit.Block) error { return store.ErrNoRoom }} })
		s := viewer.open(origin.publish(), origin)
		if _, err := read(t.Context(), s); !errors.Is(err, store.ErrNoRoom) {
			t.Errorf("the reader got %v", err)
		}
		s.Want("all", unit.Run{End: s.layout.Blocks()})
		time.Sleep(10 * time.Minute) // it tries less often than the film could be played
		if sent := origin.Counters.Uploaded.Load(); sent > 10*int64(len(film)) || !linked(s, origin) {
			t.Errorf("the origin sent %d bytes of a film of %d; still a partner: %v", sent, len(film), linked(s, origin))
		}
	})
}

// rowsOnly offers a video as 16 coded rows.
type rowsOnly struct{ Video }

func (rowsOnly) Has(unit.Block) bool   { return false }
func (rowsOnly) Blocks() unit.BlockSet { return unit.BlockSet{} }

func (rowsOnly) Rows() (rows []unit.Row) {
	for r := range unit.Row(unit.StripeBlocks) {
		rows = append(rows, 100+r)
	}
	return rows
}

func TestTimersRunWhileAStripeIsDecoded(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin, holder := w.node(Config{}, nil), w.node(Config{}, nil)
		id := origin.publish()
		playsExactly(t, holder.open(id, origin))
		origin.Close()
		holder.Close()
		coded := w.node(Config{}, func(Video) Video { v, _ := holder.disk.Video(id); return rowsOnly{v} })
		whole, _ := holder.disk.Video(id)
		_, err := coded.disk.Add(whole.Manifest(), whole.Listing())
		must(t, err)
		empty := w.node(Config{}, nil)
		_, err = empty.disk.Add(whole.Manifest(), whole.Listing())
		must(t, err)

		decoding, resume := make(chan struct{}), make(chan struct{})
		hold := sync.OnceFunc(func() { close(decoding); <-resume })
		viewer := w.node(Config{}, func(v Video) Video { return faulty{Video: v, put: func(unit.Block) error { hold(); return nil }} })
		s := viewer.open(id, coded, empty)
		var player sync.WaitGroup
		player.Go(func() { playsExactly(t, s) })
		<-decoding
		before := linked(s, empty)
		empty.frozen.Store(true)
		if time.Sleep(partners.Dead + 2*time.Second); !before || linked(s, empty) {
			t.Error("a partner that fell silent meanwhile was not given up")
		}
		close(resume)
		player.Wait()
	})
}

// rotten sends wrong bytes for every block.
type rotten struct{ Video }

func (r rotten) ReadBlock(b unit.Block, buf []byte) ([]byte, error) {
	data, err := r.Video.ReadBlock(b, buf)
	clear(data)
	return data, err
}

func TestAWrongBlockIsFetchedElsewhere(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin, viewer := w.node(Config{}, nil), w.node(Config{}, nil)
		id := origin.publish()
		liar := w.node(Config{}, func(v Video) Video { return rotten{v} })
		s := liar.open(id, origin)
		s.Want("all", unit.Run{End: s.layout.Blocks()})
		time.Sleep(time.Minute)
		playsExactly(t, viewer.open(id, origin))
		if !viewer.Banned(liar.id) || viewer.Banned(origin.id) {
			t.Errorf("banned: the liar %v, the origin %v", viewer.Banned(liar.id), viewer.Banned(origin.id))
		}
	})
}

func TestALargeAttachmentArrivesUnderALowLimit(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		poster := random(2 * unit.MiB)
		origin := w.node(Config{Upload: rate.NewLimiter(10e3, 16<<10)}, nil)
		got, err := w.node(Config{}, nil).open(origin.publish(poster), origin).Attachment(t.Context(), 0)
		if err != nil || !bytes.Equal(got, poster) {
			t.Errorf("got %d bytes: %v", len(got), err)
		}
	})
}

func TestSlowReceiversHoldUpNobodysAttachment(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin := w.node(Config{}, nil)
		id := origin.publish(random(unit.MiB))
		for range 2 * maxLoading {
			st, err := w.node(Config{}, nil).Open(t.Context(), origin.id)
			must(t, err)
			defer st.Close()
			_, err = st.Write(wire.AppendControl(nil, &wire.Ask{Hello: &wire.Hello{Video: id[:], Attachment: 1}}))
			must(t, err)
		}
		began := time.Now()
		if _, err := w.node(Config{}, nil).open(id, origin).Attachment(t.Context(), 0); err != nil || time.Since(began) > time.Second {
			t.Errorf("after %v: %v", time.Since(began), err)
		}
	})
}

func TestPeersAreNamedOnlyToThoseWhoCanReachThem(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin, first, hard, easy := w.node(Config{}, nil), w.node(Config{}, nil), w.node(Config{}, nil), w.node(Config{}, nil)
		first.reach, hard.reach, easy.reach = unit.ReachNAT, unit.ReachHardNAT, unit.ReachNAT
		id := origin.publish()
		for _, n := range []*node{first, hard, easy} {
			playsExactly(t, n.open(id, origin))
			time.Sleep(2 * time.Second)
		}
		if hard.dials.Load() != 1 || hard.prepared.Load() != 0 {
			t.Errorf("a viewer that cannot be punched made %d dials, and was named %d times", hard.dials.Load(), hard.prepared.Load())
		}
		if first.prepared.Load() == 0 || easy.Counters.FromPeers.Load() < int64(len(film))/2 {
			t.Error("two viewers that can be punched were not brought together")
		}
	})
}

func TestALossyLineGetsFurtherPathsWhileItNeedsThem(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin, viewer := w.node(Config{}, nil), w.node(Config{}, nil)
		origin.perPipe = unit.RateOf(unit.Bytes(len(film)), 150*time.Second)
		s, began := viewer.open(origin.publish(), origin), time.Now()
		playsExactly(t, s)
		if took := time.Since(began); took > 75*time.Second {
			t.Errorf("it took %v, and one connection would take 150s", took)
		}
		if time.Sleep(5 * time.Second); viewer.further.Load() != 0 || viewer.dials.Load() != 1 || viewer.Counters.Duplicate.Load() != 0 {
			t.Errorf("%d paths are left after %d dials, and %d bytes came twice", viewer.further.Load(), viewer.dials.Load(), viewer.Counters.Duplicate.Load())
		}
	})
}

func TestASongsPlayheadIsScaledToItsManifest(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		origin := w.node(Config{}, nil)
		s := w.node(Config{}, func(v Video) Video { return song{v} }).open(origin.publish(), origin)
		s.SetPlayhead(120*unit.Second, 0)
		s.mu.Lock()
		defer s.mu.Unlock()
		if at := s.sched.Report().Playhead; at != 30*unit.Second {
			t.Errorf("halfway through the song, the scheduler is at %v of a minute", at)
		}
	})
}

// song lasts four times as long as its manifest assumes.
type song struct{ Video }

func (s song) Manifest() *manifest.Manifest {
	m := *s.Video.Manifest()
	m.DurationAssumed = true
	return &m
}

func (s song) Listing() manifest.Listing {
	l := s.Video.Listing()
	l.Duration = 240 * unit.Second
	return l
}
