package node

import (
	"encoding/hex"
	"fmt"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/store"
)

// State says why a node keeps a video, and how much of it.
type State string

// The states of a video.
const (
	StateOrigin  State = "origin"  // this node published it
	StatePinned  State = "pinned"  // mirrored for good
	StateCached  State = "cached"  // whole, until room is needed
	StatePartial State = "partial" // some of it
	StateCoded   State = "coded"   // only coded rows, each a sixteenth of it
	StatePrefix  State = "prefix"  // only its start, fetched ahead
)

// Video describes a video that a node knows. Its title and names are other
// people's text.
type Video struct {
	ID string `json:"id"`
	// Link is the id with a few peers that have the video. That of a private video ends in
	// # and the key if the node has it, as do the other links here: they are secrets.
	Link  string `json:"link"`
	Title string `json:"title"`
	// Name is the published file's name.
	Name        string `json:"name"`
	ContentType string `json:"content_type"`
	// Private says that the video is encrypted, and Locked that the node lacks its key. It
	// then knows little more than the size and the duration.
	Private bool `json:"private"`
	Locked  bool `json:"locked,omitempty"`
	// Hash is the BLAKE3 hash of the file, in hexadecimal.
	Hash        string        `json:"hash"`
	Size        int64         `json:"size"`
	StoredBytes int64         `json:"stored_bytes"`
	Duration    time.Duration `json:"duration_ns"`
	// DurationAssumed says that the file states no duration, so 8 Mbit/s was assumed.
	DurationAssumed bool       `json:"duration_assumed"`
	State           State      `json:"state"`
	Subtitles       []Subtitle `json:"subtitles"`
	// Poster names an image for Node.Attachment, or is empty.
	Poster string `json:"poster"`
	// Related has the links of the publisher's related videos, best first.
	Related []string `json:"related"`
	// Mirrors has the ids of the peers that the publisher names to seed the video as
	// it does. Mirror says that this node is one; it seeds while it has the whole video.
	Mirrors []string `json:"mirrors"`
	Mirror  bool     `json:"mirror"`
	// Warnings say what is amiss with a published file, or was left out of it.
	Warnings []string `json:"warnings"`
	// Problem says why a video that this node published is not shared now: its file
	// is missing, edited or unreadable. It is empty otherwise, and is among Warnings too.
	Problem string `json:"problem,omitempty"`

	// Codecs names those of the picture and the sound, as RFC 6381 does where it can. With
	// the size of the picture, Tracks and Chapters, it is empty if the publisher did not say.
	Codecs   []string  `json:"codecs"`
	Width    int       `json:"width,omitempty"`
	Height   int       `json:"height,omitempty"`
	Tracks   []Track   `json:"tracks"`
	Chapters []Chapter `json:"chapters"`
	// Renditions are other encodings of the video, the largest first.
	Renditions []Rendition `json:"renditions"`
	// Convertible says that Node.Convert would add some.
	Convertible bool `json:"convertible,omitempty"`

	// IsCollection says that this is a list of videos, and cannot itself be opened. Videos
	// has them in playing order. Size, StoredBytes and Duration are then their totals.
	IsCollection bool     `json:"is_collection,omitempty"`
	Videos       []Member `json:"videos,omitempty"`
	// Collection is the id of a collection on this node that has the video, or is empty.
	Collection string `json:"collection,omitempty"`
	// Next is the link of the next episode, or is empty.
	Next string `json:"next,omitempty"`
}

// Subtitle is a WebVTT file that goes with a video.
type Subtitle struct {
	// Name is for Node.Attachment.
	Name string `json:"name"`
	// Language is a BCP 47 tag, or empty.
	Language string `json:"language"`
	// Label tells it from others in its language, as "Commentary" does, or is empty.
	Label string `json:"label,omitempty"`
}

// Video describes a video that this node has published or opened, without
// asking the network. Otherwise the error is ErrUnknown.
func (n *Node) Video(link string) (Video, error) {
	v, err := n.stored(link)
	if err != nil {
		return Video{}, err
	}
	return n.describe(v), nil
}

// Videos lists what the node holds, in order of id. It leaves out collections, and
// renditions, which belong to another video.
func (n *Node) Videos() []Video { return n.list(false) }

// Collections lists the collections that the node holds, in order of id.
func (n *Node) Collections() []Video { return n.list(true) }

func (n *Node) list(collections bool) []Video {
	videos, self := []Video{}, n.links.self()
	for _, v := range n.store.Videos() {
		if isCollection(v) == collections && !n.hidden(v) {
			_ = n.family.unlock(v, seal.Key{}) // Its collection may have been given a key since.
			videos = append(videos, n.describeAs(self, v))
		}
	}
	return videos
}

func (n *Node) stored(link string) (*store.Video, error) {
	l, err := manifest.ParseLink(link)
	if err != nil {
		return nil, err
	}
	if n.ctx.Err() != nil {
		return nil, ErrClosed
	}
	v, ok := n.store.Video(l.ID)
	if !ok {
		return nil, fmt.Errorf("video %s is %w: open its link first", l.ID, ErrUnknown)
	}
	if err := n.family.unlock(v, l.Key); err != nil {
		return nil, err
	}
	return v, nil
}

func (n *Node) describe(v *store.Video) Video { return n.describeAs(n.links.self(), v) }

func (n *Node) describeAs(self peer.AddrInfo, v *store.Video) Video {
	m, listing := v.Manifest(), v.Listing()
	playing := m.Playing(listing.Details)
	out := Video{
		ID: m.ID.String(), Link: n.links.link(self, m).Full(), Title: listing.Title, Name: m.Name,
		ContentType: playing.ContentType, Private: m.Private, Locked: m.Locked(),
		Size: int64(m.Layout.Size), StoredBytes: int64(v.StoredBytes()), State: State(v.State()),
		Duration: playing.Duration.Duration(), DurationAssumed: playing.DurationAssumed,
		Subtitles: []Subtitle{}, Related: []string{}, Warnings: []string{},
		Mirrors: []string{}, Mirror: listing.IsMirror(self.ID),
	}
	if !out.Locked {
		out.Hash = hex.EncodeToString(m.Hash[:])
	}
	for _, p := range listing.Mirrors {
		out.Mirrors = append(out.Mirrors, p.ID.String())
	}
	for _, f := range attachments(v) {
		if f.Role == manifest.Poster {
			out.Poster = f.Name
		} else {
			out.Subtitles = append(out.Subtitles, Subtitle{f.Name, f.Language, f.Label})
		}
	}
	for _, related := range listing.Related {
		out.Related = append(out.Related, n.links.relatedLink(self, m, related).Full())
	}
	describeDetails(&out, listing)
	out.Convertible = convertible(v, &out)
	n.describeFamily(&out, self, v)
	out.Warnings = append(out.Warnings, n.push.pins.warnings(m.ID)...)
	if out.Problem = v.Problem(); out.Problem != "" {
		out.Warnings = append(out.Warnings, out.Problem)
	}
	return out
}
