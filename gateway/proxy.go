package gateway

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/httpx"
)

// playlistRoot returns what goes before a route's path in the playlist that r
// asks for. It is a whole URL wherever that can be known, so that a saved
// playlist works. Otherwise it is relative, which is right under any sub-path.
func playlistRoot(r *http.Request, id string) string {
	if page, err := url.Parse(r.Referer()); err == nil && (page.Scheme == "http" || page.Scheme == "https") {
		if prefix, ours := strings.CutSuffix(page.Path, "/watch/"+id); ours {
			return (&url.URL{Scheme: page.Scheme, Host: page.Host, Path: prefix}).String()
		}
	}
	prefix := httpx.Forwarded(r, "Prefix")
	if prefix == "" && mayBeProxied(r) {
		return ".."
	}
	root := url.URL{Scheme: "http", Host: cmp.Or(httpx.Forwarded(r, "Host"), r.Host)}
	if r.TLS != nil || strings.EqualFold(httpx.Forwarded(r, "Proto"), "https") {
		root.Scheme = "https"
	}
	if unescaped, err := url.PathUnescape(prefix); err == nil {
		prefix = unescaped
	}
	root.Path = strings.Trim(strings.TrimRight(prefix, "/")+mountPoint(r), "/")
	return root.String()
}

// mayBeProxied reports whether r has any mark of a proxy: a header, a Host with
// another port than it came in on, or the HTTP/1.0 that nginx speaks by default.
func mayBeProxied(r *http.Request) bool {
	marks := []string{"Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip"}
	if !r.ProtoAtLeast(1, 1) || slices.ContainsFunc(marks, func(name string) bool { return r.Header.Get(name) != "" }) {
		return true
	}
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	usual := "80"
	if r.TLS != nil {
		usual = "443"
	}
	return ok && strconv.Itoa(local.Port) != cmp.Or((&url.URL{Host: r.Host}).Port(), usual)
}
