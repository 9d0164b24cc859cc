package transfer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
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
	v := s.stored()
	if data, err := v.Attachment(i); !errors.Is(err, store.ErrMissing) {
		return data, err
	}
	s.Tell(partners.Needed{})
	var tried []peer.ID
	for {
		var next *link
		err := s.await(ctx, func() bool {
			next = s.roster.find(func(l *link) bool { return l.ready && !slices.Contains(tried, l.peer) })
			return next != nil || !s.roster.machine.Dialling()
		})
		if err != nil {
			return nil, err
		}
		if next == nil {
			return nil, ErrNotHeld
		}
		tried = append(tried, next.peer)
		data, err := s.files.fetch(ctx, next.peer, i)
		if err != nil {
			log.Debugw("no attachment", "peer", next.peer, "cause", err)
			continue
		}
		// If there is only no room for it, it is good all the same.
		if err := v.PutAttachment(i, data); !errors.Is(err, store.ErrBadData) {
			return data, nil
		}
		s.e.Counters.Rejected.Add(int64(len(data)))
		s.e.ban(next.peer, fmt.Errorf("attachment %d is wrong", i))
	}
}

// files fetches a swarm's attachments.
type files struct {
	s *Swarm
	// They are being fetched in the background while busy is set, and next are at due.
	busy bool
	due  time.Time
}

// fetch takes as long as it needs, provided that bytes keep coming.
func (f *files) fetch(ctx context.Context, from peer.ID, i int) ([]byte, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	st, err := f.s.e.open(ctx, from, f.s.e.cfg.Transport.Open)
	if err != nil {
		return nil, err
	}
	hello := &wire.Hello{Video: f.s.id[:], Attachment: uint32(i + 1)}
	if err := st.send(wire.AppendControl(nil, &wire.Ask{Hello: hello}), false); err != nil {
		return nil, err
	}
	var data []byte
	for frames, size := wire.NewReader(patientReader{st}), int(f.s.stored().Manifest().Attachments[i].Size); len(data) < size; {
		frame, err := frames.Next()
		if err != nil {
			return nil, err
		}
		if frame.Kind != wire.KindChunk || len(frame.Body) != min(chunkSize, size-len(data)) {
			return nil, ErrNotHeld
		}
		data = append(data, frame.Body...)
	}
	return data, nil
}

// patientReader gives each read its own deadline.
type patientReader struct{ *stream }

func (r patientReader) Read(p []byte) (int, error) {
	_ = r.SetReadDeadline(time.Now().Add(handshakeTime))
	return r.stream.Read(p)
}

// tend fetches a watched or pinned video's attachments in the background, so that
// they too outlive the origin. It needs s.mu.
func (f *files) tend() {
	s, v := f.s, f.s.stored()
	if v == nil || len(v.Manifest().Attachments) == 0 || f.busy || time.Now().Before(f.due) || s.sched.Buffering() ||
		s.demand.seeks == 0 && v.State() != store.Pinned || s.roster.find(func(l *link) bool { return l.ready }) == nil {
		return
	}
	f.busy = s.e.spawn(func() {
		for i := range v.Manifest().Attachments {
			if _, err := s.Attachment(s.ctx, i); err != nil {
				break
			}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		f.busy, f.due = false, time.Now().Add(attachRetry)
	})
}

// sendAttachment holds one chunk at a time, so a slow receiver holds up nobody else.
func (u *supplier) sendAttachment(st *stream, v Video, i int) error {
	if i < 0 || i >= len(v.Manifest().Attachments) {
		return wire.ErrMalformed
	}
	// Loading it verifies it: a rotten copy would get us banned.
	u.loading <- struct{}{}
	_, err := v.Attachment(i)
	<-u.loading
	var buf []byte
	chunk, size := make([]byte, chunkSize), v.Manifest().Attachments[i].Size
	for off := unit.Bytes(0); err == nil && off < size; off += chunkSize {
		chunk = chunk[:min(chunkSize, size-off)]
		if _, err = v.AttachmentAt(i, chunk, off); err == nil {
			buf = wire.AppendChunk(buf[:0], chunk)
			err = st.send(buf, true)
			u.e.Counters.Uploaded.Add(int64(len(chunk)))
		}
	}
	return err
}
