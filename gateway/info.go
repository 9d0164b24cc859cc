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
}

type track struct {
	Name     string `json:"name"`
	Language string `json:"language"`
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
		ContentType: v.ContentType, URL: httpx.VideoPath(v), Playlist: httpx.PlaylistPath(v), Subtitles: []track{}, Related: []next{},
	}
	if g.hasPeers(r, v) {
		out.Peer = "/peer/" + v.ID
	}
	if v.Poster != "" {
		out.Poster = httpx.AttachmentPath(v, v.Poster)
	}
	for _, s := range v.Subtitles {
		out.Subtitles = append(out.Subtitles, track{s.Name, s.Language, httpx.AttachmentPath(v, s.Name)})
	}
	// A visitor can play only what was opened here, so is offered nothing else.
	find := func(link string) (node.Video, error) { return g.offered(r, link) }
	mayFetch := httpx.CallerOf(r).Owner
	if mayFetch {
		find = g.node.Video
	}
	for _, link := range v.Related {
		if known, err := find(link); err == nil {
			out.Related = append(out.Related, next{known.ID, link, httpx.Title(known), known.Duration.Seconds()})
		} else if mayFetch {
			out.Related = append(out.Related, next{ID: httpx.IDOf(link), Link: link})
		}
	}
	return out, nil
}
