package tab

import (
	"bytes"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestPagesSupplyEachOther(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		var viewers sync.WaitGroup
		var last page
		for range 4 {
			p := w.page(Room)
			viewers.Go(func() {
				if stalled := p.play(0, length); stalled > 0 {
					t.Errorf("a page stalled for %v", stalled)
				}
			})
			last = p
			time.Sleep(3 * time.Second)
		}
		viewers.Wait()
		if copies := float64(w.node.Counters.Uploaded.Load()) / float64(len(film)); copies > 1.2 {
			t.Errorf("the node sent %.2f copies", copies)
		}
		var end, fromPeers unit.MediaTime
		for _, span := range last.State().Spans {
			if span.From != end || span.From == 0 && span.Source != transfer.FromOrigin {
				t.Errorf("after %v comes %+v", end, span)
			}
			if end = span.To; span.Source == transfer.FromPeer {
				fromPeers += span.To - span.From
			}
		}
		if end != length || fromPeers < length/2 {
			t.Errorf("the map ends at %v, with %v from peers", end, fromPeers)
		}
	})
}

func TestALiarIsDropped(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		liar := w.page(Room)
		liar.play(0, 20*unit.Second)
		liar.set(func(s *script) { s.lies = true })
		p := w.page(Room)
		if stalled := p.play(0, 20*unit.Second); stalled > 0 {
			t.Errorf("it stalled for %v", stalled)
		}
		if st := p.State(); !p.peer.engine.Banned(liar.id) || st.Rejected == 0 || st.Partners != 0 {
			t.Errorf("the liar is not dropped: %+v", st)
		}
	})
}

func TestATabThatFreezesStallsNobody(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		first := w.page(Room)
		first.play(0, 20*unit.Second)
		p := w.page(Room)
		time.AfterFunc(12*delay, func() { first.set(func(s *script) { s.frozen = true }) })
		if stalled := p.play(0, length); stalled > 0 || first.State().Uploaded == 0 {
			t.Errorf("it stalled for %v, after %d bytes from the tab", stalled, first.State().Uploaded)
		}
	})
}

func TestAPageKeepsWithinItsRoom(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		const room = unit.MiB
		p := w.page(room)
		for _, from := range []unit.MediaTime{0, 40, 20, 0} {
			if stalled := p.play(from*unit.Second, (from+20)*unit.Second); stalled > time.Second/2 {
				t.Errorf("from %d s it stalled for %v", from, stalled)
			}
			p.memory.mu.Lock()
			spare := len(p.memory.spare)
			p.memory.mu.Unlock()
			if held := p.State().Held; held > room || held < room/2 || spare > 2*unit.StripeBlocks {
				t.Errorf("from %d s it holds %d bytes", from, held)
			}
		}
		// It has told the node what it has dropped.
		if stalled := w.page(room).play(0, length); stalled > 0 {
			t.Errorf("the next page stalled for %v", stalled)
		}
	})
}

func TestAPageChangesRendition(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		const room = 2 * unit.MiB
		first := w.page(room)
		first.play(0, 10*unit.Second)
		other := w.fetched(w.publish("small", film[:len(film)*3/4]), 0)
		v, err := first.peer.Join(other, 10*unit.Second, 1)
		must(t, err)
		if _, err := first.peer.Join(other, 0, 1); err == nil {
			t.Error("a video was joined twice")
		}
		second := page{v, first.script}
		if second.play(10*unit.Second, 30*unit.Second); v.State().Held > room/2 {
			t.Errorf("beside the first, the second holds %d bytes", v.State().Held)
		}
		first.Leave()
		if _, err := first.Block(t.Context(), first.memory.m.Layout.Blocks()-1, 0); !errors.Is(err, transfer.ErrRemoved) {
			t.Errorf("a read of the first gives %v", err)
		}
		if stalled := second.play(30*unit.Second, length); stalled > 0 || v.State().Held <= room/2 {
			t.Errorf("alone, the second stalled for %v, and holds %d bytes", stalled, v.State().Held)
		}
	})
}

func TestTheProgramIsOfferedUnderItsHash(t *testing.T) {
	packed := film[:1_500_001]
	p := New(Config{Script: &script{}, Program: packed})
	defer p.Close()
	id := manifest.IDOf(packed)
	v, ok := p.shelf.Video(id)
	if !ok || !v.Complete() {
		t.Fatal("it is not held")
	}
	tree := hashtree.Tree{Root: id, Size: unit.Bytes(len(packed)), BlockSize: ProgramBlock}
	for b := range v.Manifest().Layout.Blocks() {
		page, _ := v.Page(b.Page())
		data, _ := v.ReadBlock(b, nil)
		if !tree.CheckPage(b.Page(), page) || !tree.CheckBlock(b, hashtree.Leaf(page, b), data) {
			t.Fatalf("block %d does not verify", b)
		}
	}
}

func TestWhatTheScriptFetchedIsVerified(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		p := New(Config{Script: &script{w: w}, Node: w.home, Room: Room})
		defer p.Close()
		spoil := func(data *[]byte, i int) {
			*data = bytes.Clone(*data)
			(*data)[(i+len(*data))%len(*data)]++
		}
		for _, c := range []struct {
			want   string
			change func(*Fetched)
		}{
			{"not a video id", func(c *Fetched) { c.ID = "film" }},
			{"the manifest does not match", func(c *Fetched) { c.ID = manifest.IDOf(nil).String() }},
			{"not signed", func(c *Fetched) { spoil(&c.Listing, -1) }},
			{"has fetched: does not match", func(c *Fetched) { spoil(&c.FromNode, 20) }},
			{"has fetched: does not match", func(c *Fetched) { spoil(&c.FromNode, -1) }},
		} {
			f := w.fetched(w.video, 2)
			c.change(&f)
			if _, err := p.Join(f, 0, 1); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		}
	})
}

func TestAStreamThatFloodsIsEnded(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		n := &Network{script: &script{w: w}, streams: map[StreamID]*stream{}, accept: func(transfer.Stream) {}}
		n.Accepted(-1, "stranger", 0)
		if n.Received(-1, make([]byte, maxUnread)); len(n.streams) != 1 {
			t.Fatal("it was ended within the limit")
		}
		if n.Received(-1, []byte{0}); len(n.streams) != 0 {
			t.Fatal("it is still open")
		}
	})
}

func TestAReadGoesOnWithHeldBlocks(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		p := w.page(Room)
		layout := &p.memory.m.Layout
		if got := p.AppendHeld(film[:layout.BlockSize], 1); !bytes.Equal(got, film[:maxRead]) {
			t.Errorf("from the start it gives %d bytes, or wrong ones", len(got))
		}
		const last = 3*unit.StripeBlocks - 1
		if got := p.AppendHeld(nil, last); !bytes.Equal(got, film[layout.Offset(last):][:layout.BlockSize]) {
			t.Errorf("before a gap it gives %d bytes, or wrong ones", len(got))
		}
	})
}
