package gateway

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/tdht-project/tdht/internal/httpx"
)

// withoutPrefix returns r with only its route for a path, if it has one. A route starts at
// the last segment, bar the final one, that names a route: no id does, and only the final
// segment is a file's name. So a prefix may itself contain "v" or "watch".
func (g *handler) withoutPrefix(r *http.Request) (_ *http.Request, found bool) {
	if httpx.CallerOf(r).Direct {
		return r, true
	}
	segments := strings.Split(r.URL.EscapedPath(), "/")
	for i := len(segments) - 2; i >= 0; i-- {
		if !g.routes[segments[i]] {
			continue
		}
		short, u := *r, *r.URL
		u.RawPath = "/" + strings.Join(segments[i:], "/")
		u.Path, _ = url.PathUnescape(u.RawPath) // EscapedPath is well formed
		short.URL = &u
		return &short, true
	}
	return r, false
}

// mountPoint returns the prefix that r came with, whether it was taken off here or by
// http.StripPrefix. It is not escaped.
func mountPoint(r *http.Request) string {
	if asked, err := url.ParseRequestURI(r.RequestURI); err == nil {
		if prefix, ok := strings.CutSuffix(asked.Path, r.URL.Path); ok {
			return prefix
		}
	}
	return ""
}
