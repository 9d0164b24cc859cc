package transfer

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// resumeBuffer is how much a stalled player must have ahead of it for the stall to be
// over. It is a start-up buffer, so a trickle of blocks makes one stall and not many.
const resumeBuffer = unit.MediaTime(2 * time.Second)

// NoticeKind says what a Notice reports.
type NoticeKind uint8

// The kinds of Notice.
const (
	PlayerStarted NoticeKind = iota
	PlayerStalled
	PlayerResumed
	PartnerJoined
	PartnerLeft
)

// Notice is something that the node's user may want to show. Unlike an Event, it has
// its details with it, and is never merged with another.
type Notice struct {
	Kind  NoticeKind
	Video *manifest.Manifest
	// Peer is the partner.
	Peer peer.ID
	// At is the playhead, and Wait how long a start or a stall took.
	At   unit.MediaTime
	Wait time.Duration
}

// notice needs a known manifest.
func (s *Swarm) notice(n Notice) {
	if tell := s.e.cfg.Notice; tell != nil {
		n.Video = s.stored().Manifest()
		tell(n)
	}
}

// playback turns a swarm's views into notices about its player.
type playback struct {
	stalledAt time.Time // zero unless a stall has been reported, and not its end
}

func (p *playback) follow(s *Swarm, old, now View) {
	if now.starts != old.starts {
		s.notice(Notice{Kind: PlayerStarted, At: now.Playhead, Wait: now.Wait})
	}
	if p.stalledAt.IsZero() && now.Stalls != old.Stalls {
		p.stalledAt = time.Now()
		s.notice(Notice{Kind: PlayerStalled, At: now.Playhead})
	}
	switch {
	case p.stalledAt.IsZero():
	case !now.Reading:
		p.stalledAt = time.Time{}
	case !now.Buffering && (now.Buffered >= resumeBuffer || !now.Incomplete):
		s.notice(Notice{Kind: PlayerResumed, At: now.Playhead, Wait: time.Since(p.stalledAt)})
		p.stalledAt = time.Time{}
	}
}
