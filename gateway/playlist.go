package gateway

import (
	"bufio"
	"fmt"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

// servePlaylist sends an M3U file of a collection, or of a video and the episodes after it.
// ?from=N leaves out the first N. It names no subtitles, which neither VLC nor mpv would
// take from a playlist.
func (g *handler) servePlaylist(w http.ResponseWriter, r *http.Request) {
	v, err := g.offered(r, strings.TrimSuffix(r.PathValue("file"), ".m3u"))
	if err != nil {
		http.Error(w, err.Error(), httpx.StatusOf(err))
		return
	}
	videos := httpx.Members(v)
	if !v.IsCollection {
		videos = append([]node.Video{v}, g.following(r, v, manifest.MaxMembers)...)
	}
	from, _ := strconv.Atoi(r.URL.Query().Get("from"))
	base := playlistRoot(r, v.ID)
	h := w.Header()
	h.Set("Content-Type", "audio/x-mpegurl; charset=utf-8")
	h.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": plain.FileName(httpx.Title(v)+".m3u", "")}))
	out := bufio.NewWriter(w)
	defer out.Flush()
	fmt.Fprintln(out, "#EXTM3U")
	for _, video := range videos[min(max(from, 0), len(videos)):] {
		title := plain.Line(httpx.Title(video))
		fmt.Fprintf(out, "#EXTINF:%.0f,%s\n", max(video.Duration.Seconds(), 1), title)
		if strings.Contains(title, ",") || strings.Contains(title, " - ") { // VLC takes what comes before for the artist
			fmt.Fprintf(out, "#EXTVLCOPT:meta-title=%s\n", title)
		}
		fmt.Fprintln(out, base+httpx.StreamPath(video))
	}
}
