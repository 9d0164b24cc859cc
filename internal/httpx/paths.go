package httpx

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/node"
)

// VideoPath returns the route of v's bytes.
func VideoPath(v node.Video) string { return "/v/" + v.ID }

// AttachmentPath returns the route of a subtitle or the poster of v.
func AttachmentPath(v node.Video, name string) string {
	return VideoPath(v) + "/" + url.PathEscape(name)
}

// PlaylistPath returns the route of v's M3U file.
func PlaylistPath(v node.Video) string { return "/playlist/" + v.ID + ".m3u" }

// Title returns what v is shown as.
func Title(v node.Video) string { return cmp.Or(v.Title, v.Name) }

// IDOf returns the id in a link that the node made.
func IDOf(link string) string {
	parsed, err := manifest.ParseLink(link)
	if err != nil {
		return ""
	}
	return parsed.ID.String()
}

// Forwarded returns what the outermost proxy put in an X-Forwarded header.
func Forwarded(r *http.Request, name string) string {
	first, _, _ := strings.Cut(r.Header.Get("X-Forwarded-"+name), ",")
	return strings.TrimSpace(first)
}

// IsOnWeb reports whether anyone's browser is offered a video in that state.
func IsOnWeb(s node.State) bool { return s == node.StateOrigin || s == node.StatePinned }
