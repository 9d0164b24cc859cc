package replicate

import (
	"bytes"
	"encoding/hex"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/replicate/pb"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// transcript returns the frames that push row 99 of v.
func transcript(t testing.TB, v *store.Video, change func(*pb.Offer)) [][]byte {
	offer := &pb.Offer{Manifest: v.Manifest().Bytes(), Listing: v.Listing().Bytes(), Row: 99}
	change(offer)
	frames := [][]byte{wire.AppendControl(nil, &pb.Request{Offer: offer})}
	must(t, eachChunk(v, 99, func(data []byte) error {
		frames = append(frames, wire.AppendChunk(nil, data))
		return nil
	}))
	return frames
}

func TestAVolunteerKeepsNothingOfABadPush(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		origin.busy.Store(true)
		to := w.volunteers(origin, 1)[0]
		stranger := w.join(to, 0)
		v := origin.publish(w, 100*unit.KiB, poster)
		say := func(from *member, frames [][]byte, wait time.Duration) {
			st, err := from.dial(w.Context(), to.host.ID())
			must(w, err)
			_, _ = st.raw.Write(bytes.Join(frames, nil))
			w.pass(wait)
		}
		good := func() [][]byte { return transcript(w, v, func(*pb.Offer) {}) }
		spoil := func(frame int) [][]byte {
			frames := good()
			frames[frame][9] ^= 1
			return frames
		}
		for name, frames := range map[string][][]byte{
			"original row":     transcript(w, v, func(o *pb.Offer) { o.Row = 3 }),
			"row past the end": transcript(w, v, func(o *pb.Offer) { o.Row = 1<<16 + 99 }),
			"no listing":       transcript(w, v, func(o *pb.Offer) { o.Listing = nil }),
			"no manifest":      transcript(w, v, func(o *pb.Offer) { o.Manifest = nil }),
			"wrong page":       spoil(1),
			"wrong attachment": spoil(2),
			"short block":      append(good()[:4], wire.AppendChunk(nil, poster)),
		} {
			w.Log(name)
			say(origin, frames, time.Second)
			to.wantEmpty(w)
		}
		say(stranger, good(), time.Second)
		to.wantEmpty(w)
		say(origin, good()[:4], idleTimeout+time.Second)
		to.wantEmpty(w)

		say(origin, good(), time.Second)
		if got := held(w, v, to); got[0] != 1 {
			w.Fatal("the good push was not taken")
		}
		if told, err := stranger.ask(w.Context(), to.host.ID()); err != nil || len(told.claims) > 0 {
			w.Fatalf("a stranger is told of %v, %v", told, err)
		}
	})
}

func TestRowsThatWereNeverSentDoNotCount(t *testing.T) {
	simulate(t, func(w *world) {
		origin := w.join(nil, 0)
		v := origin.publish(w, 1000, poster)
		honest, liar := w.volunteers(origin, 1)[0], w.join(nil, 0)
		o := <-origin.turn
		meant := o.rowsFor(v.Manifest().ID, liar.host.ID())
		origin.turn <- o
		guess := unit.Row(unit.StripeBlocks)
		for slices.Contains(meant[:], guess) {
			guess++
		}
		liar.host.SetStreamHandler(Protocol, func(raw network.Stream) {
			defer raw.Close()
			holding := &pb.Holding{Video: v.Manifest().ID[:], Rows: []uint32{uint32(guess)}}
			_, _ = raw.Write(wire.AppendControl(nil, &pb.Report{Holdings: []*pb.Holding{holding}}))
			_, _ = io.Copy(io.Discard, raw)
		})
		liar.host.Dial(origin.host)
		if got, err := origin.Push(w.Context(), v, 0.25); err != nil || got != (Result{4, 1, 4}) || held(w, v, honest)[0] != 4 {
			w.Fatalf("got %+v, %v", got, err)
		}
	})
}

func TestGoldenMessages(t *testing.T) {
	for want, m := range map[string]proto.Message{
		"00000000":                             &pb.Request{},
		"0000000b0a090a016d12016c18e807":       &pb.Request{Offer: &pb.Offer{Manifest: []byte("m"), Listing: []byte("l"), Row: 1000}},
		"0000000e0805103c1a080a0176120310e807": &pb.Report{Room: 5, UptimeS: 60, Holdings: []*pb.Holding{{Video: []byte("v"), Rows: []uint32{16, 1000}}}},
		"0000000408031005":                     &pb.Verdict{Code: pb.Verdict_STORED, Room: 5},
	} {
		if got := hex.EncodeToString(wire.AppendControl(nil, m)); got != want {
			t.Errorf("%v is %s, want %s", m, got, want)
		}
	}
}

// The rows that an origin has placed are known to it only by this derivation.
func TestGoldenRowsFor(t *testing.T) {
	rows := (&origin{secret: [32]byte{1}}).rowsFor([32]byte{2}, "peer")
	if got, want := rows[:3], []unit.Row{39794, 54500, 17670}; !slices.Equal(got, want) {
		t.Fatalf("rows %v, want %v", got, want)
	}
}

// FuzzPush feeds bytes to both ends: as a push from a video's publisher, and as a report.
func FuzzPush(f *testing.F) {
	open := func(space unit.Bytes) *store.Store {
		s, err := store.Open(store.Options{Dir: f.TempDir(), Volunteer: space})
		must(f, err)
		f.Cleanup(func() { must(f, s.Close()) })
		return s
	}
	v := publish(f, open(0), 100, poster[:10])
	s := &Service{cfg: Config{Store: open(unit.MiB), Blocked: func(manifest.ID) bool { return false }}}
	f.Add(bytes.Join(transcript(f, v, func(*pb.Offer) {}), nil))
	f.Add(wire.AppendControl(nil, &pb.Report{Room: 1 << 63, UptimeS: 1 << 62, Holdings: []*pb.Holding{{Video: v.Manifest().ID[:], Rows: []uint32{99}}}}))
	f.Fuzz(func(t *testing.T, raw []byte) {
		st := &stream{raw: deaf{}, frames: wire.NewReader(bytes.NewReader(raw))}
		err := s.serve(st, v.Manifest().Publisher, func() {})
		for _, got := range s.cfg.Store.Videos() {
			if err != nil || len(got.Rows()) != 1 {
				t.Fatalf("rows %v stay after: %v", got.Rows(), err)
			}
			must(t, s.cfg.Store.Remove(got.Manifest().ID))
		}
		var report pb.Report
		if wire.NewReader(bytes.NewReader(raw)).Control(&report) == nil {
			if got, err := readReport("", &report); err == nil && (got.room < 0 || got.uptime < 0) {
				t.Fatalf("read %+v", got)
			}
		}
	})
}

// deaf is a stream that discards what is written.
type deaf struct{ network.Stream }

func (deaf) Write(p []byte) (int, error)      { return len(p), nil }
func (deaf) SetWriteDeadline(time.Time) error { return nil }
