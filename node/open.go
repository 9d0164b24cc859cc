package node

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/streaming"
)

// findTime bounds the search for a manifest, which mostly ends much sooner: when
// the link's peers have been tried and the network has been asked.
// A peer that has no room is waited for through busyFinds searches.
const (
	findTime  = 20 * time.Second
	busyFinds = 2
)

// Resolve returns once a video's manifest is verified, and starts to fetch its
// first seconds for the player that will follow. If nobody has the video, the
// error is ErrNotFound, and if it is private and its key is missing, ErrNoKey. For a
// collection it returns the present list of videos.
func (n *Node) Resolve(ctx context.Context, link string) (Video, error) {
	return n.resolve(ctx, link, true)
}

// Describe is Resolve for a video that may not be played: it fetches none of it, and needs no key.
func (n *Node) Describe(ctx context.Context, link string) (Video, error) {
	return n.resolve(ctx, link, false)
}

// Open returns a Reader for playing a video. It fails as Resolve does. ctx bounds
// only the opening.
func (n *Node) Open(ctx context.Context, link string) (*streaming.Reader, error) {
	return n.open(ctx, link, false)
}

// Download is Open for a reader that nobody is watching: it gives way to viewers,
// and leans on the origin only if peers are slower than playing speed.
func (n *Node) Download(ctx context.Context, link string) (*streaming.Reader, error) {
	return n.open(ctx, link, true)
}

func (n *Node) open(ctx context.Context, link string, patient bool) (*streaming.Reader, error) {
	// The first read of a known video may be anywhere, so only a new one is expected
	// to play from the start.
	_, err := n.stored(link)
	swarm, leave, err := n.joinPlain(ctx, link, !patient && err != nil)
	if err != nil {
		return nil, err
	}
	if _, ok := swarm.Video().Listing().Index(); ok {
		leave()
		return nil, fmt.Errorf("%s is %w: open one of its videos", swarm.ID(), ErrCollection)
	}
	return streaming.NewReader(decrypted{swarm.NewCursor(patient, leave), swarm.Video().Manifest().Stream()}), nil
}

// join returns a video's swarm once its manifest is known. If expect is set, its
// start is fetched at once.
func (n *Node) join(ctx context.Context, link string, expect bool) (_ *transfer.Swarm, leave func(), err error) {
	l, err := manifest.ParseLink(link)
	if err != nil {
		return nil, nil, err
	}
	if n.blocked(l.ID) {
		return nil, nil, errBlocked(l.ID)
	}
	swarm, leave, err := n.engine.Join(l.ID)
	if err != nil {
		return nil, nil, err
	}
	if expect {
		swarm.Expect()
	}
	hints := l.Peers
	if len(hints) == 0 && len(swarm.Hints()) == 0 {
		hints = n.hints(l.ID)
	}
	if v := swarm.Video(); v == nil || v.State() != store.Origin {
		swarm.Open(hints...)
	}
	for tries := 1; swarm.Video() == nil; tries++ {
		if err := n.find(ctx, swarm); err != nil && (tries == busyFinds || !errors.Is(err, transfer.ErrBusy)) {
			leave()
			return nil, nil, err
		}
	}
	if err := n.family.unlock(swarm.Video(), l.Key); err != nil {
		leave()
		return nil, nil, err
	}
	n.sources.remember(l)
	return swarm, leave, nil
}

// find waits for the manifest while the link's peers, the neighbours and the DHT
// are asked side by side.
func (n *Node) find(parent context.Context, swarm *transfer.Swarm) error {
	limit := findTime
	select {
	case <-n.net.Entered():
	default:
		limit += network.MeetTimeout
	}
	ctx, cancel := context.WithTimeout(parent, limit)
	n.related.prefetcher.Opening(swarm)
	ended := make(chan error, 1)
	go func() { ended <- swarm.Wait(ctx); cancel() }()
	n.searchDHT(ctx, swarm)
	resolved, err := swarm.Settle(ctx)
	cancel()
	waitErr := <-ended
	switch {
	case resolved:
		return nil
	case parent.Err() != nil:
		return parent.Err()
	case errors.Is(waitErr, ErrClosed):
		return ErrClosed
	}
	return n.notFound(swarm.Hints(), err)
}

// Attachment returns a video's subtitle or poster by its name, with its type.
func (n *Node) Attachment(ctx context.Context, link, name string) (data []byte, contentType string, err error) {
	swarm, leave, err := n.joinPlain(ctx, link, false)
	if err != nil {
		return nil, "", err
	}
	defer leave()
	files := attachments(swarm.Video())
	i := slices.IndexFunc(files, func(f attachment) bool { return f.Name == name })
	if i < 0 {
		return nil, "", kindError{ErrUnknown, fmt.Errorf("the video has no file named %q", name)}
	}
	if f := files[i]; f.isPart() {
		data, err = n.readPart(ctx, swarm.Video(), f.ID)
	} else {
		data, err = swarm.Attachment(ctx, f.number)
		data = manifest.CryptAttachment(swarm.Video().Manifest().Key, f.number, data)
	}
	if errors.Is(err, transfer.ErrNotHeld) || errors.Is(err, ErrNotFound) {
		err = fmt.Errorf("%w: no peer has %q now; try again later", ErrNotFound, name)
	}
	return data, files[i].ContentType, err
}

// SetPlayhead reports the position and speed (0 is paused) of a player that reads
// a video through Readers that it does not hold, as a browser does over HTTP. A
// report counts for ten seconds. See also [streaming.Reader.SetPlayhead].
func (n *Node) SetPlayhead(link string, at time.Duration, speed float64) error {
	if at < 0 || speed < 0 || math.IsNaN(speed) || speed > 16 {
		return fmt.Errorf("cannot play at %v with speed %v: give a position from 0, and a speed from 0 to 16", at, speed)
	}
	if _, err := n.stored(link); err != nil {
		return err
	}
	swarm, leave, err := n.join(n.ctx, link, false)
	if err != nil {
		return err
	}
	defer leave()
	swarm.SetPlayhead(unit.MediaTime(at), speed)
	return nil
}
