package replicate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/replicate/pb"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// parallel rows fill an uplink although each volunteer is far away.
	parallel = 8
	// An automatic push looks for an idle uplink every idlePoll, and gives up a
	// row after maxPause, before the volunteer would.
	idlePoll = 100 * time.Millisecond
	maxPause = idleTimeout * 3 / 4
)

var (
	errRefused = errors.New("a volunteer refused the video")
	errNoRoom  = errors.New("the volunteers have no room")
	errGone    = errors.New("a volunteer went away")
	errBusy    = errors.New("viewers need the uplink")
)

// job is a number of rows of one video to place.
type job struct {
	video *store.Video
	rows  int
	// whenIdle sends only while the uplink is idle.
	whenIdle bool
}

// spread places the job's rows in waves of one for each volunteer, and notes them
// in the volunteers' claims. It returns why some were left, if any were. A volunteer
// that fails is passed over, and one with a whole copy needs no more.
func (o *origin) spread(ctx context.Context, j job, volunteers []*volunteer) error {
	m := j.video.Manifest()
	failures := make([]error, len(volunteers))
	for j.rows > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		pl := o.placed(m.ID, volunteers)
		var able []push.Volunteer
		for i, v := range volunteers {
			if failures[i] == nil && v.room < m.Layout.RowSize() && pl.holding[v.id] < push.MaxRowsEach {
				failures[i] = errNoRoom
			}
			if failures[i] == nil {
				able = append(able, push.Volunteer{Peer: unit.Peer(i), Room: v.room, Uptime: v.uptime, Rows: len(v.claims[m.ID])})
			}
		}
		wave := push.Place(j.rows, m.Layout.RowSize(), able, o.rng)
		if len(wave) == 0 {
			return cmp.Or(failures...)
		}
		var sending errgroup.Group
		sending.SetLimit(parallel)
		for _, i := range wave {
			v := volunteers[i]
			rows := o.rowsFor(m.ID, v.id)
			at := slices.IndexFunc(rows[:], func(r unit.Row) bool { return !pl.rows[r] && !slices.Contains(v.claims[m.ID], r) })
			if at < 0 {
				failures[i] = errRefused
				continue
			}
			pl.rows[rows[at]] = true
			sending.Go(func() error {
				failures[i] = o.s.sendRow(ctx, j, v, rows[at])
				return nil
			})
		}
		_ = sending.Wait() // The errors are in failures.
		for _, i := range wave {
			if err := failures[i]; err == nil {
				j.rows--
				o.remember(volunteers[i].id)
			} else if errors.Is(err, errBusy) || errors.Is(err, store.ErrMissing) {
				return err // no fault of the volunteer's
			} else {
				log.Debugw("row not placed", "video", m.ID, "peer", volunteers[i].id, "cause", err)
			}
		}
	}
	return nil
}

// sendRow offers a row, sends it, and returns once the volunteer has stored it.
func (s *Service) sendRow(ctx context.Context, j job, to *volunteer, row unit.Row) error {
	m := j.video.Manifest()
	ctx, cancel := context.WithTimeout(ctx, rowTimeout(m))
	defer cancel()
	s.cfg.Host.ConnManager().Protect(to.id, string(Protocol))
	defer s.cfg.Host.ConnManager().Unprotect(to.id, string(Protocol))
	st, err := s.dial(ctx, to.id)
	if err != nil {
		return errGone
	}
	expect := func(want pb.Verdict_Code) error {
		var verdict pb.Verdict
		if err := st.frames.Control(&verdict); err != nil {
			return errGone
		}
		switch to.room = roomOf(verdict.Room); verdict.Code {
		case want:
			return nil
		case pb.Verdict_NO_ROOM:
			return errNoRoom
		}
		return errRefused
	}
	if st.send(&pb.Request{Offer: &pb.Offer{Manifest: m.Bytes(), Listing: j.video.Listing().Bytes(), Row: uint32(row)}}) != nil {
		return errGone
	}
	if err := expect(pb.Verdict_SEND); err != nil {
		return err
	}
	if err := eachChunk(j.video, row, func(data []byte) error {
		if j.whenIdle && !s.awaitIdle(ctx) {
			return errBusy
		}
		if st.sendChunk(data) != nil {
			return errGone
		}
		s.cfg.Uploaded(unit.Bytes(len(data)))
		return nil
	}); err != nil {
		return err
	}
	if err := expect(pb.Verdict_STORED); err != nil {
		return err
	}
	st.close()
	to.claims[m.ID] = append(to.claims[m.ID], row)
	return nil
}

// eachChunk gives send the hash tree, the attachments and the row, in that order.
func eachChunk(v *store.Video, row unit.Row, send func([]byte) error) error {
	m := v.Manifest()
	for p := range m.Layout.Pages() {
		page, err := v.Page(p)
		if err != nil {
			return fmt.Errorf("the video's hash tree: %w", err)
		}
		if err := send(page); err != nil {
			return err
		}
	}
	for i, a := range m.Attachments {
		data, err := v.Attachment(i)
		if err != nil {
			return fmt.Errorf("%q: %w", a.Name, err)
		}
		for part := range slices.Chunk(data, chunkSize) {
			if err := send(part); err != nil {
				return err
			}
		}
	}
	buf := make([]byte, m.Layout.BlockSize)
	for stripe := range m.Layout.Stripes() {
		block, err := v.ReadCoded(stripe, row, buf)
		if err != nil {
			return fmt.Errorf("part of the video: %w", err)
		}
		if err := send(block); err != nil {
			return err
		}
	}
	return nil
}

// awaitIdle reports whether the uplink became idle within maxPause.
func (s *Service) awaitIdle(ctx context.Context) bool {
	for waited := time.Duration(0); !s.cfg.Idle(); waited += idlePoll {
		if waited >= maxPause {
			return false
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(idlePoll):
		}
	}
	return true
}
