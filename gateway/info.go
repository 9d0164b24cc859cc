package gateway

import (
	"net/http"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// info is what the watch page needs to play a video. Whoever may read the
// video may read this, so it says nothing about the node's user.
type info struct {
	ID          string  `json:"id"`
	Link        string  `json:"link"`
	Title       string  `json:"title"`
	Name        string  `json:"name"`
	Private     bool    `json:"private"`
	Size        int64   `json:"size"`
	DurationS   float64 `json:"duration_s"`
	Assumed     bool    `json:"duration_assumed"`
	ContentType string  `json:"content_type"`
	URL         string  `json:"url"`
	Playlist    string  `json:"playlist"`
	Poster      string  `json:"poster,omitempty"`
	Subtitles   []track `json:"subtitles"`
	Related     []next  `json:"related"`
	// Peer is the path of the WebSocket, if the page may be a peer.
	Peer string `json:"peer,omitempty"`

	Tracks     []node.Track     `json:"tracks"`
	Chapters   []chapter        `json:"chapters"`
	Renditions []node.Rendition `json:"renditions"`
	// Collection is the id of one that has the video, and Next the episode after it.
	Collection string `json:"collection,omitempty"`
	Next       *next  `json:"next,omitempty"`
	// A collection has Videos, and no URL.
	IsCollection bool          `json:"is_collection,omitempty"`
	Videos       []httpx.Entry `json:"videos,omitzero"`
}

type chapter struct {
	StartS float64 `json:"start_s"`
	Title  string  `json:"title"`
}

type track struct {
	Name     string `json:"name"`
	Language string `json:"language"`
	Label    string `json:"label,omitempty"`
	URL      string `json:"url"`
}

// next is a related video. Its title and length are known once the node has its manifest.
type next struct {
	ID        string  `json:"id"`
	Link      string  `json:"link"`
	Title     string  `json:"title,omitempty"`
	DurationS float64 `json:"duration_s,omitempty"`
}

func (g *handler) serveInfo(w http.ResponseWriter, r *http.Request) {
	if g.sentSealed(w, r) {
		return
	}
	if out, err := g.info(r); err != nil {
		httpx.Send(w, httpx.StatusOf(err), map[string]string{"error": err.Error()})
	} else {
		httpx.Send(w, http.StatusOK, out)
	}
}

func (g *handler) info(r *http.Request) (info, error) {
	v, err := g.offered(r, r.PathValue("id"))
	if err != nil {
		return info{}, err
	}
	out := info{
		ID: v.ID, Link: v.Link, Title: httpx.Title(v), Name: v.Name, Private: v.Private, Size: v.Size, DurationS: v.Duration.Seconds(), Assumed: v.DurationAssumed,
		ContentType: v.ContentType, Playlist: httpx.PlaylistPath(v), Subtitles: []track{}, Related: []next{},
		Tracks: v.Tracks, Chapters: []chapter{}, Renditions: v.Renditions, IsCollection: v.IsCollection, Videos: httpx.Entries(v),
	}
	if v.IsCollection {
		return out, nil
	}
	out.URL = httpx.StreamPath(v)
	for _, c := range v.Chapters {
		out.Chapters = append(out.Chapters, chapter{c.Start.Seconds(), c.Title})
	}
	out.Collection, out.Next = g.place(r, v)
	if g.hasPeers(r, v) {
		out.Peer = "/peer/" + v.ID
	}
	if v.Poster != "" {
		out.Poster = httpx.AttachmentPath(v, v.Poster)
	}
	for _, s := range v.Subtitles {
		out.Subtitles = append(out.Subtitles, track{s.Name, s.Language, s.Label, httpx.AttachmentPath(v, s.Name)})
	}
	for _, link := range v.Related {
		if related, ok := g.suggest(r, link); ok {
			out.Related = append(out.Related, related)
		}
	}
	return out, nil
}

// suggest describes the video at link. A visitor can play only what was opened here, so is
// offered nothing else.
func (g *handler) suggest(r *http.Request, link string) (_ next, ok bool) {
	known, err := g.node.Video(link)
	if !httpx.CallerOf(r).Owner {
		known, err = g.offeredNow(r, link)
	} else if err != nil {
		return next{ID: httpx.IDOf(link), Link: link}, true
	}
	return next{known.ID, link, httpx.Title(known), known.Duration.Seconds()}, err == nil
}

// place returns the id of v's collection and its next episode, as far as r may see them.
func (g *handler) place(r *http.Request, v node.Video) (collection string, episode *next) {
	if c, ok := g.collectionOf(r, v); ok {
		if after := httpx.After(c, v.ID); len(after) > 0 {
			episode = &next{after[0].ID, after[0].Link, httpx.Title(after[0]), after[0].Duration.Seconds()}
		}
		return c.ID, episode
	}
	if sequel, ok := g.suggest(r, v.Next); ok && v.Next != "" {
		episode = &sequel
	}
	return "", episode
}
