package gateway

import (
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/plain"
)

// servePlaylist sends an M3U file that opens one video in VLC or mpv.
func (g *handler) servePlaylist(w http.ResponseWriter, r *http.Request) {
	v, err := g.offered(r, strings.TrimSuffix(r.PathValue("file"), ".m3u"))
	if err != nil {
		http.Error(w, err.Error(), httpx.StatusOf(err))
		return
	}
	base := playlistRoot(r, v.ID)
	h := w.Header()
	h.Set("Content-Type", "audio/x-mpegurl; charset=utf-8")
	h.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": plain.FileName(httpx.Title(v)+".m3u", "")}))
	fmt.Fprintf(w, "#EXTM3U\n#EXTINF:%.0f,%s\n", max(v.Duration.Seconds(), 1), plain.Line(httpx.Title(v)))
	var subtitles []string
	for _, s := range v.Subtitles {
		subtitles = append(subtitles, base+httpx.AttachmentPath(v, s.Name))
	}
	if len(subtitles) > 0 {
		fmt.Fprintf(w, "#EXTVLCOPT:input-slave=%s\n", strings.Join(subtitles, "#"))
	}
	fmt.Fprintln(w, base+httpx.VideoPath(v))
}
