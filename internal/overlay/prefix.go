package overlay

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// stuckAfter this long with nothing arriving, a video gives its turn to the next.
	stuckAfter = 8 * time.Second
	// overhead is what a prefix takes on disk besides its blocks: manifest, listing and hashes.
	overhead = 32 * unit.KiB
	wantKey  = "prefix"
)

var (
	errBusy  = errors.New("a reader needs the link")
	errStuck = errors.New("nobody supplies it")
)

// job is the fetching of one prefix. Its last two fields are guarded by p.mu.
type job struct {
	id   manifest.ID
	stop context.CancelCauseFunc

	video   *store.Video // set while what arrives counts as prefetched
	counted unit.Bytes
}

// account enters what the job has stored so far. It needs p.mu.
func (p *Prefetcher) account() {
	j := p.job
	if j == nil || j.video == nil {
		return
	}
	if n := j.video.StoredBytes() - j.counted; n > 0 {
		j.counted += n
		p.ledger.Fetched(j.id, n, hasPrefix(j.video))
	}
}

// fetch stores the prefix of a video that is related to w's, and returns its size. It
// returns errBusy as soon as there is no bandwidth to spare.
func (p *Prefetcher) fetch(w *viewing, id manifest.ID) (size unit.Bytes, err error) {
	swarm, leave, err := p.s.cfg.Engine.Join(id)
	if err != nil {
		return 0, err
	}
	defer leave()
	ctx, stop := context.WithCancelCause(p.s.ctx)
	defer stop(nil)
	p.mu.Lock()
	p.job = &job{id: id, stop: stop}
	p.mu.Unlock()

	done := make(chan error, 1)
	go func() {
		var err error
		size, err = p.download(ctx, w, swarm)
		done <- err
	}()
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	var counted unit.Bytes
	for progress := time.Now(); ; {
		select {
		case err := <-done:
			p.mu.Lock()
			defer p.mu.Unlock()
			p.account()
			p.job = nil
			return size, err
		case <-ticker.C:
		}
		if v := swarm.Video(); v != nil && v.StoredBytes() != counted {
			counted, progress = v.StoredBytes(), time.Now()
		}
		if !p.spare(w) {
			stop(errBusy)
		} else if time.Since(progress) > stuckAfter {
			stop(errStuck)
		}
	}
}

func (p *Prefetcher) download(ctx context.Context, w *viewing, swarm *transfer.Swarm) (unit.Bytes, error) {
	link := manifest.Link{ID: swarm.ID()}
	for _, l := range p.cfg.Related(w.swarm.Video()) {
		if l.ID == link.ID {
			link = l
		}
	}
	p.open(swarm, link, w.swarm.Video().Manifest().Publisher)
	err := swarm.Wait(ctx)
	v := swarm.Video()
	if v != nil {
		p.mark(swarm)
	}
	if err != nil {
		return 0, err
	}
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	p.cfg.Remember(link)
	runs, size := prefetch.Prefix(&v.Manifest().Layout, p.room(w, v))
	swarm.Want(wantKey, runs...)
	defer swarm.Want(wantKey)
	return size, swarm.WaitFor(ctx, runs...)
}

// mark makes a prefix of the swarm's video, unless a viewer has come for it meanwhile.
func (p *Prefetcher) mark(swarm *transfer.Swarm) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if w := p.viewings[swarm]; w == nil || !w.started {
		v := swarm.Video()
		v.SetPrefix(true)
		p.job.video, p.job.counted = v, v.StoredBytes()
		p.ledger.Fetched(swarm.ID(), 0, false)
	}
}

// room returns how large v's prefix may be, so that it does not evict a better one.
func (p *Prefetcher) room(w *viewing, v *store.Video) unit.Bytes {
	p.mu.Lock()
	unplayed := p.cfg.Share - p.ledger.Unplayed()
	p.mu.Unlock()
	// The store keeps a video out of the prefixes' share if it has a row, or is
	// whole. Those are held to the share here.
	room, size := p.cfg.Share-w.fetched-overhead, v.Manifest().Layout.Size
	switch {
	case v.State() != store.Prefix:
		return min(room, unplayed)
	case size > unplayed:
		return min(room, size-1)
	}
	return room
}

// open sets the swarm searching, with the link's peers in reserve.
func (p *Prefetcher) open(swarm *transfer.Swarm, link manifest.Link, lister peer.ID) {
	opened := partners.Opened{Prefetch: true}
	for _, hint := range link.Peers {
		// The addresses are the lister's word, not the user's.
		p.s.cfg.Network.Learn(lister, hint)
		opened.Hints = append(opened.Hints, partners.ID(hint.ID))
	}
	if swarm.Video() == nil && p.s.host.Network().Connectedness(lister) == network.Connected {
		opened.Hints = append(opened.Hints, partners.ID(lister)) // it most often published both
	}
	swarm.Tell(opened)
}
