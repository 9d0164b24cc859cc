package gateway

import (
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

// info is what the watch page needs to play a video. Whoever may read the
// video may read this, so it says nothing about the node's user.
type info struct {
	ID          string  `json:"id"`
	Link        string  `json:"link"`
	Title       string  `json:"title"`
	Name        string  `json:"name"`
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

func (g *Gateway) info(r *http.Request) (info, error) {
	v, err := g.offered(r, r.PathValue("id"))
	if err != nil {
		return info{}, err
	}
	out := info{
		ID: v.ID, Link: v.Link, Title: titleOf(v), Name: v.Name, Size: v.Size, DurationS: v.Duration.Seconds(), Assumed: v.DurationAssumed,
		ContentType: v.ContentType, URL: videoPath(v), Playlist: playlistPath(v), Subtitles: []track{}, Related: []next{},
	}
	if g.isPublic(r) && g.hasPeers(v) {
		out.Peer = "/peer/" + v.ID
	}
	if v.Poster != "" {
		out.Poster = attachmentPath(v, v.Poster)
	}
	for _, s := range v.Subtitles {
		out.Subtitles = append(out.Subtitles, track{s.Name, s.Language, attachmentPath(v, s.Name)})
	}
	// A visitor can play only what was opened here, so is offered nothing else.
	find := func(link string) (node.Video, error) { return g.offered(r, link) }
	mayFetch := g.roleOf(r) >= page && fromThisMachine(r)
	if mayFetch {
		find = g.node.Video
	}
	for _, link := range v.Related {
		if known, err := find(link); err == nil {
			out.Related = append(out.Related, next{known.ID, link, titleOf(known), known.Duration.Seconds()})
		} else if mayFetch {
			out.Related = append(out.Related, next{ID: idOf(link), Link: link})
		}
	}
	return out, nil
}

// idOf returns the id in a link that the node made.
func idOf(link string) string {
	parsed, err := manifest.ParseLink(link)
	if err != nil {
		return ""
	}
	return parsed.ID.String()
}

// servePlaylist sends an M3U file that opens one video in VLC or mpv.
func (g *Gateway) servePlaylist(w http.ResponseWriter, r *http.Request) {
	v, err := g.offered(r, strings.TrimSuffix(r.PathValue("file"), ".m3u"))
	if err != nil {
		http.Error(w, err.Error(), statusOf(err))
		return
	}
	base := playlistRoot(r, v.ID)
	h := w.Header()
	h.Set("Content-Type", "audio/x-mpegurl; charset=utf-8")
	h.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": plain.FileName(titleOf(v)+".m3u", "")}))
	fmt.Fprintf(w, "#EXTM3U\n#EXTINF:%.0f,%s\n", max(v.Duration.Seconds(), 1), plain.Line(titleOf(v)))
	var subtitles []string
	for _, s := range v.Subtitles {
		subtitles = append(subtitles, base+attachmentPath(v, s.Name))
	}
	if len(subtitles) > 0 {
		fmt.Fprintf(w, "#EXTVLCOPT:input-slave=%s\n", strings.Join(subtitles, "#"))
	}
	fmt.Fprintln(w, base+videoPath(v))
}
