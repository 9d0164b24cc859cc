package httpx

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"net/url"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

// Ref returns how the routes of plain bytes name v: by its id and, if its link has a key,
// a dot and a pass. The pass shows that the asker has the key, which cannot be had from it.
func Ref(v node.Video) string {
	_, key, keyed := strings.Cut(v.Link, "#")
	if !keyed {
		return v.ID
	}
	pass := sha256.Sum256([]byte("tdht pass " + key))
	return v.ID + "." + hex.EncodeToString(pass[:16])
}

// VideoPath returns the route of v's bytes.
func VideoPath(v node.Video) string { return "/v/" + Ref(v) }

// StreamPath is VideoPath with the file's name at its end, which players show and save it by.
func StreamPath(v node.Video) string { return AttachmentPath(v, StreamName(v)) }

// StreamName returns v's name as one segment of a path.
func StreamName(v node.Video) string { return plain.FileName(v.Name, "") }

// AttachmentPath returns the route of a subtitle or the poster of v.
func AttachmentPath(v node.Video, name string) string {
	return VideoPath(v) + "/" + url.PathEscape(name)
}

// PlaylistPath returns the route of v's M3U file.
func PlaylistPath(v node.Video) string { return "/playlist/" + Ref(v) + ".m3u" }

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
