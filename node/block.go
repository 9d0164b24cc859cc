package node

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/store"
)

// blockedState is the file of blocked videos: blockedHeader, then an id a line.
const (
	blockedState  = "blocked-videos"
	blockedHeader = "tdht-blocked-videos-1"
)

type blockPart struct {
	editing sync.Mutex // orders changes to videos, which is replaced whole
	videos  atomic.Pointer[map[manifest.ID]bool]
}

func (n *Node) startBlocks() error {
	raw, err := n.store.LoadState(blockedState)
	var videos map[manifest.ID]bool
	if err == nil {
		videos, err = parseBlocked(raw)
	}
	if err != nil {
		return fmt.Errorf("cannot read the list of blocked videos (%w): repair or delete %s in the data folder", err, blockedState)
	}
	n.blocks.videos.Store(&videos)
	if err := n.restoreUnblocked(); err != nil {
		log.Errorw("an unblocked video is still put aside", "cause", err)
	}

	// A fetch or a push that began before the block may still add the video,
	// and a crash may have come between the block and the removal.
	recheck := nudge.New()
	recheck.Send()
	n.onChange(func(c store.Change) {
		if !c.Removed && n.blocked(c.ID) {
			recheck.Send()
		}
	})
	var remover sync.WaitGroup
	remover.Go(func() {
		for {
			select {
			case <-recheck:
				n.blocks.editing.Lock()
				for id := range *n.blocks.videos.Load() {
					if err := n.withhold(id); err != nil && n.ctx.Err() == nil {
						log.Warnw("cannot remove a blocked video", "video", id, "cause", err)
					}
				}
				n.blocks.editing.Unlock()
			case <-n.ctx.Done():
				return
			}
		}
	})
	n.onClose(func() error { remover.Wait(); return nil })
	return nil
}

func parseBlocked(raw []byte) (map[manifest.ID]bool, error) {
	videos := map[manifest.ID]bool{}
	for i, word := range strings.Fields(string(raw)) {
		if i == 0 {
			if word != blockedHeader {
				return nil, errors.New("it is damaged, or from a newer version")
			}
			continue
		}
		id, err := manifest.ParseID(word)
		if err != nil {
			return nil, err
		}
		videos[id] = true
	}
	return videos, nil
}

// blocked is true of a blocked video's parts too.
func (n *Node) blocked(id manifest.ID) bool {
	videos := *n.blocks.videos.Load()
	if len(videos) == 0 || videos[id] {
		return videos[id]
	}
	v, ok := n.store.Video(id)
	return ok && videos[v.Manifest().Owner]
}

// Block takes a video's link or id, or a peer's id or address. A video is removed
// and never again fetched, stored or served, not even as pushed rows. A peer is
// disconnected and never again spoken to. Both last across restarts.
// A copy that was published here stays on disk, unlisted, until Unblock or Remove.
//
// It returns all that is now blocked: the videos' ids, then the peers'.
func (n *Node) Block(idOrPeer string) ([]string, error) { return n.setBlocked(idOrPeer, true) }

// Unblock undoes Block, but brings back only a video that was published from a
// copy. It returns all that is still blocked.
func (n *Node) Unblock(idOrPeer string) ([]string, error) { return n.setBlocked(idOrPeer, false) }

func (n *Node) setBlocked(text string, block bool) ([]string, error) {
	if n.ctx.Err() != nil {
		return nil, ErrClosed
	}
	link, err := manifest.ParseLink(text)
	p, isPeer := parsePeer(text)
	switch {
	case err == nil:
		err = n.setVideoBlocked(link.ID, block)
	case !isPeer:
		err = kindError{ErrBadLink, fmt.Errorf("%.80q is neither a video nor a peer: give a link, a video's id or a peer's id", manifest.WithoutKey(text))}
	case block:
		err = n.net.Block(p)
	default:
		err = n.net.Unblock(p)
	}
	if err != nil {
		return nil, err
	}
	all := idTexts(*n.blocks.videos.Load())
	for _, p := range n.net.BlockedPeers() {
		all = append(all, p.String())
	}
	return all, nil
}

func parsePeer(text string) (peer.ID, bool) {
	text = strings.Trim(text, " \t\r\n\"'<>/")
	p, err := peer.Decode(text[strings.LastIndex(text, "/")+1:])
	return p, err == nil
}

// setVideoBlocked changes nothing unless the change can be saved.
func (n *Node) setVideoBlocked(id manifest.ID, block bool) error {
	n.blocks.editing.Lock()
	defer n.blocks.editing.Unlock()
	videos := maps.Clone(*n.blocks.videos.Load())
	if videos[id] = true; !block {
		delete(videos, id)
	}
	lines := append([]string{blockedHeader}, idTexts(videos)...)
	if err := n.store.SaveState(blockedState, []byte(strings.Join(lines, "\n")+"\n")); err != nil {
		return fmt.Errorf("cannot save the list of blocked videos: %w", err)
	}
	n.blocks.videos.Store(&videos)
	if block {
		return n.withhold(id)
	}
	return n.restoreUnblocked()
}

// withhold is content with a video that has gone already.
func (n *Node) withhold(id manifest.ID) error {
	n.sources.forget(id)
	if err := n.dropBlocked(id); err != nil {
		return err
	}
	if err := n.store.Withhold(id); !errors.Is(err, store.ErrMissing) {
		return err
	}
	return nil
}

func (n *Node) restoreUnblocked() error {
	return n.store.Restore(func(id manifest.ID) bool { return !n.blocked(id) })
}

func idTexts(ids map[manifest.ID]bool) []string {
	texts := make([]string, 0, len(ids))
	for id := range ids {
		texts = append(texts, id.String())
	}
	slices.Sort(texts)
	return texts
}
