package replicate

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/store"
)

// MaxCopies is the most that Push may be asked for.
const MaxCopies = 16

// ErrNoVolunteers means that no peer that offers space could be reached.
var ErrNoVolunteers = errors.New("no volunteer was found; start other nodes with Config.Volunteer above zero, and connect them to this one with Config.Bootstrap")

// Result says where a video's rows are after a push.
type Result struct {
	// Rows is how many distinct rows volunteers hold, and Peers how many hold them.
	Rows, Peers int
	// Added is how many of the rows this push sent.
	Added int
}

func (s *Service) pushable(v *store.Video) error {
	m := v.Manifest()
	switch {
	case m.Publisher != s.cfg.Host.ID():
		return fmt.Errorf("only the node that published %q can push it; pin it to mirror it here", m.Name)
	case s.cfg.Blocked(m.ID):
		return fmt.Errorf("%q is blocked; unblock it first", m.Name)
	case v.Problem() != "":
		return errors.New(v.Problem())
	case !v.Complete():
		return fmt.Errorf("this node no longer has all of %q; publish it again", m.Name)
	}
	return nil
}

// Push brings the rows that volunteers hold of v up to that many copies, without
// waiting for an idle uplink, and keeps them there from then on. It returns when
// they are stored. If some cannot be placed, the result comes with an error.
func (s *Service) Push(ctx context.Context, v *store.Video, copies float64) (Result, error) {
	if !(copies > 0 && copies <= MaxCopies) {
		return Result{}, fmt.Errorf("cannot push %v copies; give a number above 0 and up to %d", copies, MaxCopies)
	}
	if s.cfg.NoShare {
		return Result{}, errors.New("this node uploads nothing; run it without Config.NoShare to push")
	}
	if err := s.pushable(v); err != nil {
		return Result{}, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(s.ctx, func() { cancel(ErrClosed) })()
	s.cfg.Join(ctx)
	o, err := s.takeTurn(ctx)
	if err != nil {
		return Result{}, err
	}
	defer func() {
		o.save()
		s.turn <- o
		s.group.Done()
	}()

	m, t := v.Manifest(), o.track(v)
	t.Keep, o.unsaved = max(1, push.RowsIn(copies)), true
	volunteers := o.survey(ctx, true)
	before := len(o.placed(m.ID, volunteers).rows)
	err = o.spread(ctx, job{video: v, rows: t.Keep - before}, volunteers)
	o.count([]*store.Video{v}, volunteers)
	r := Result{Rows: t.Rows, Peers: len(o.placed(m.ID, volunteers).holding), Added: t.Rows - before}
	switch {
	case ctx.Err() != nil:
		return r, context.Cause(ctx)
	case len(volunteers) == 0:
		return r, ErrNoVolunteers
	case errors.Is(err, store.ErrMissing):
		return r, cmp.Or(s.pushable(v), fmt.Errorf("cannot read %w; publish it again", err))
	case err != nil:
		return r, fmt.Errorf("only %d of %d rows are placed: %w; each takes about %s, so add volunteers or raise their Config.Volunteer",
			r.Rows, t.Keep, err, humanize.IBytes(uint64(m.Layout.RowSize())))
	}
	return r, nil
}

// takeTurn ends any automatic round, and waits for the origin's state. The caller
// gives it back, and then leaves the group.
func (s *Service) takeTurn(ctx context.Context) (*origin, error) {
	s.mu.Lock()
	if !s.enter() {
		s.mu.Unlock()
		return nil, ErrClosed
	}
	if s.waiting++; s.cancelRound != nil {
		s.cancelRound()
	}
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.waiting--
	}()
	select {
	case o := <-s.turn:
		return o, nil
	case <-ctx.Done():
		s.group.Done()
		return nil, context.Cause(ctx)
	}
}
