package transfer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	chunkSize = 32 << 10
	// attachRetry is how often attachments that nobody had are looked for again.
	attachRetry = time.Minute
)

// Attachment returns a subtitle or poster, from the store or else from the first
// partner that has it. The manifest must be known.
func (s *Swarm) Attachment(ctx context.Context, i int) ([]byte, error) {
	v := s.Video()
	if data, err := v.Attachment(i); !errors.Is(err, store.ErrMissing) {
		return data, err
	}
	s.mu.Lock()
	s.busyAt = time.Now()
	s.redial(View{})
	s.mu.Unlock()
	var tried []peer.ID
	for {
		var next *link
		err := s.await(ctx, func() bool {
			next = s.findLink(func(l *link) bool { return l.ready && !slices.Contains(tried, l.info.ID) })
			return next != nil || !slices.ContainsFunc(s.links, func(l *link) bool { return !l.ready && !l.retry })
		})
		if err != nil {
			return nil, err
		}
		if next == nil {
			return nil, ErrNotHeld
		}
		tried = append(tried, next.info.ID)
		data, err := s.fetchAttachment(ctx, next.info.ID, i)
		if err != nil {
			log.Debugw("no attachment", "peer", next.info.ID, "cause", err)
			continue
		}
		// If there is only no room for it, it is good all the same.
		if err := v.PutAttachment(i, data); !errors.Is(err, store.ErrBadData) {
			return data, nil
		}
		s.e.Counters.Rejected.Add(int64(len(data)))
		s.e.ban(next.info.ID, fmt.Errorf("attachment %d is wrong", i))
	}
}

func (s *Swarm) fetchAttachment(ctx context.Context, from peer.ID, i int) ([]byte, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	st, err := s.e.open(ctx, from)
	if err != nil {
		return nil, err
	}
	hello := &wire.Hello{Video: s.id[:], Attachment: uint32(i + 1)}
	if err := st.send(wire.AppendControl(nil, &wire.Ask{Hello: hello}), false); err != nil {
		return nil, err
	}
	var data []byte
	for frames, size := wire.NewReader(st), int(s.Video().Manifest().Attachments[i].Size); len(data) < size; {
		_ = st.raw.SetReadDeadline(time.Now().Add(dead))
		f, err := frames.Next()
		if err != nil {
			return nil, err
		}
		if f.Kind != wire.KindChunk || len(f.Body) != min(chunkSize, size-len(data)) {
			return nil, ErrNotHeld
		}
		data = append(data, f.Body...)
	}
	return data, nil
}

// keepAttachments fetches a watched or pinned video's attachments in the
// background, so that they too outlive the origin. It needs s.mu.
func (s *Swarm) keepAttachments(view View) {
	v := s.Video()
	if len(v.Manifest().Attachments) == 0 || view.Buffering || time.Now().Before(s.attachAt) ||
		s.seeks == 0 && v.State() != store.Pinned || s.findLink(func(l *link) bool { return l.ready }) == nil {
		return
	}
	s.attachAt = time.Now().Add(attachRetry)
	s.e.spawn(func() {
		ctx, cancel := context.WithTimeout(s.ctx, attachRetry)
		defer cancel()
		for i := range v.Manifest().Attachments {
			if _, err := s.Attachment(ctx, i); err != nil {
				return
			}
		}
	})
}

func (u *supplier) sendAttachment(st *stream, v *store.Video, i int) error {
	if i < 0 || i >= len(v.Manifest().Attachments) {
		return wire.ErrMalformed
	}
	select {
	case u.attachments <- struct{}{}:
		defer func() { <-u.attachments }()
	case <-st.ctx.Done():
		return st.ctx.Err()
	}
	data, err := v.Attachment(i)
	if err != nil {
		return err
	}
	_ = st.raw.SetWriteDeadline(time.Now().Add(attachRetry))
	var buf []byte
	for chunk := range slices.Chunk(data, chunkSize) {
		buf = wire.AppendChunk(buf[:0], chunk)
		if err := st.send(buf, true); err != nil {
			return err
		}
		u.e.Counters.Uploaded.Add(int64(len(chunk)))
	}
	return nil
}
