package replicate

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/replicate/pb"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// maxInbound is how many origins are served at once.
	maxInbound = 16
	// maxHoldings keeps a report within one frame.
	maxHoldings = 2500
	// requestTimeout frees the place of a peer that opens a stream and says nothing.
	requestTimeout = 10 * time.Second
)

var errBlocked = errors.New("the video is blocked")

// inboundStream is the one stream that an origin has with a volunteer.
type inboundStream struct {
	stop context.CancelFunc
	done chan struct{}
}

// accept is the stream handler. An origin's new stream ends its old one and waits
// for it, so that what it is told is not about to change.
func (s *Service) accept(raw network.Stream) {
	p := raw.Conn().RemotePeer()
	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	st := s.wrap(ctx, raw)
	g := &inboundStream{stop, make(chan struct{})}
	s.mu.Lock()
	earlier := s.inbound[p]
	admitted := (earlier != nil || len(s.inbound) < maxInbound) && s.enter()
	if admitted {
		s.inbound[p] = g
	}
	s.mu.Unlock()
	if !admitted {
		return
	}
	defer s.group.Done()
	if earlier != nil {
		earlier.stop()
		<-earlier.done
	}
	if err := s.serve(st, p, stop); err != nil {
		log.Debugw("took no row", "peer", p, "cause", err)
	}
	st.close()
	s.mu.Lock()
	if s.inbound[p] == g {
		delete(s.inbound, p)
	}
	s.mu.Unlock()
	close(g.done)
}

func (s *Service) serve(st *stream, p peer.ID, stop func()) error {
	deadline := time.AfterFunc(requestTimeout, stop)
	defer deadline.Stop()
	var request pb.Request
	if err := st.frames.Control(&request); err != nil {
		return err
	}
	if request.Offer == nil {
		return st.send(s.report(p))
	}
	verdict := func(code pb.Verdict_Code) error {
		return st.send(&pb.Verdict{Code: code, Room: uint64(s.cfg.Store.VolunteerRoom())})
	}
	w, err := s.consider(request.Offer, p)
	if err == nil {
		m := w.Video.Manifest()
		deadline.Reset(rowTimeout(m))
		if err = verdict(pb.Verdict_SEND); err == nil {
			err = receive(st, w)
		}
		if err == nil && s.cfg.Blocked(m.ID) {
			err = errBlocked
		}
		if err == nil {
			err = w.Commit()
		}
		w.Close()
	}
	switch {
	case err == nil:
		return verdict(pb.Verdict_STORED)
	case errors.Is(err, store.ErrNoRoom):
		return errors.Join(err, verdict(pb.Verdict_NO_ROOM))
	}
	return errors.Join(err, verdict(pb.Verdict_REFUSED))
}

// report tells a peer about the rows of its own videos, and of no others.
func (s *Service) report(to peer.ID) *pb.Report {
	r := &pb.Report{Room: uint64(s.cfg.Store.VolunteerRoom()), UptimeS: uint64(time.Since(s.started).Seconds())}
	for _, v := range s.cfg.Store.Videos() {
		if m := v.Manifest(); m.Publisher == to && len(r.Holdings) < maxHoldings {
			if rows := v.Rows(); len(rows) > 0 {
				r.Holdings = append(r.Holdings, &pb.Holding{Video: m.ID[:], Rows: wire.EncodeRows(rows).Rows})
			}
		}
	}
	return r
}

// consider makes room for an offered row. A row cannot be verified, so it is taken
// only from the one peer with no reason to spoil it.
func (s *Service) consider(offer *pb.Offer, from peer.ID) (*store.RowWriter, error) {
	m, err := manifest.Decode(offer.Manifest)
	switch {
	case err != nil:
		return nil, err
	case m.Publisher != from:
		return nil, errors.New("only a video's publisher may push it")
	case s.cfg.Blocked(m.ID):
		return nil, errBlocked
	case offer.Row > uint32(unit.MaxRow):
		return nil, fmt.Errorf("there is no row %d", offer.Row)
	}
	l, err := m.DecodeListing(offer.Listing)
	if err != nil {
		return nil, err
	}
	if v, ok := s.cfg.Store.Video(m.ID); ok && len(v.Rows()) >= wire.MaxRows {
		return nil, errors.New("it holds a whole copy in rows already")
	}
	return s.cfg.Store.ReceiveRow(m, l, unit.Row(offer.Row))
}

// receive stores the hash tree, the attachments and the row, which come in that order.
func receive(st *stream, w *store.RowWriter) error {
	m := w.Video.Manifest()
	for p := range m.Layout.Pages() {
		page, err := st.chunk(0)
		if err != nil {
			return err
		}
		if err := w.Video.PutPage(p, page); err != nil {
			return err
		}
	}
	for i, a := range m.Attachments {
		var data []byte
		for len(data) < int(a.Size) {
			part, err := st.chunk(min(chunkSize, int(a.Size)-len(data)))
			if err != nil {
				return err
			}
			data = append(data, part...)
		}
		if err := w.Video.PutAttachment(i, data); err != nil {
			return err
		}
	}
	for range m.Layout.Stripes() {
		block, err := st.chunk(int(m.Layout.BlockSize))
		if err != nil {
			return err
		}
		if err := w.Write(block); err != nil {
			return err
		}
	}
	return nil
}
