package node

import (
	"strconv"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
)

// Link is the parts of a link to a video or a collection.
type Link struct {
	// ID is as in [Video].
	ID string
	// Peers had the video when the link was made, or can lead to those who do.
	Peers []peer.AddrInfo
	// Private says that the video needs a key. A bare id does not tell.
	Private bool
	// Key is what follows #, or is empty. It is a secret: whoever has it can watch.
	Key string
	// Start is where to begin playing, from ?t=. Readers do not seek there by themselves.
	Start time.Duration
}

// ParseLink reads a link, a web address or a bare id, without asking the network. As do
// the node's methods, it finds one among other words, in any case, or wrapped over lines.
// Its errors match ErrBadLink, and also ErrWrongKey if only the key is amiss.
func ParseLink(text string) (Link, error) {
	l, err := manifest.ParseLink(text)
	if err != nil {
		return Link{}, err
	}
	start := min(manifest.StartTime(text), manifest.MaxDuration.Duration()).Round(time.Millisecond)
	out := Link{ID: l.ID.String(), Peers: l.Peers, Private: l.Private, Start: start}
	if l.Key.Known() {
		out.Key = manifest.KeyText(l.ID, l.Key)
	}
	return out, nil
}

// String returns the link as text, with its Key: clear that for a log, or for a mirror
// that is not to watch. It is empty if ID is not a video's id.
func (l Link) String() string {
	id, err := manifest.ParseID(l.ID)
	if err != nil {
		return ""
	}
	text := manifest.Link{ID: id, Peers: l.Peers, Private: l.Private || l.Key != ""}.String()
	if ms := l.Start.Milliseconds(); ms > 0 {
		text += "?t=" + strconv.FormatFloat(float64(ms)/1000, 'f', -1, 64)
	}
	if l.Key != "" {
		text += "#" + l.Key
	}
	return text
}
