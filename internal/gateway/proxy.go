package gateway

import (
	"cmp"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// forwarded returns what the outermost proxy put in an X-Forwarded header.
func forwarded(r *http.Request, name string) string {
	first, _, _ := strings.Cut(r.Header.Get("X-Forwarded-"+name), ",")
	return strings.TrimSpace(first)
}

// playlistRoot returns what goes before a route's path in the playlist that r
// asks for. It is a whole URL wherever that can be known, so that a saved
// playlist works. Otherwise it is relative, which is right under any sub-path.
func playlistRoot(r *http.Request, id string) string {
	if page, err := url.Parse(r.Referer()); err == nil && (page.Scheme == "http" || page.Scheme == "https") {
		if prefix, ours := strings.CutSuffix(page.Path, "/watch/"+id); ours {
			return (&url.URL{Scheme: page.Scheme, Host: page.Host, Path: prefix}).String()
		}
	}
	prefix := forwarded(r, "Prefix")
	if prefix == "" && mayBeProxied(r) {
		return ".."
	}
	root := url.URL{Scheme: "http", Host: cmp.Or(forwarded(r, "Host"), r.Host)}
	if strings.EqualFold(forwarded(r, "Proto"), "https") {
		root.Scheme = "https"
	}
	if root.Path = strings.Trim(prefix, "/"); root.Path != "" {
		if unescaped, err := url.PathUnescape(root.Path); err == nil {
			root.Path = unescaped
		}
	}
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
	return ok && strconv.Itoa(local.Port) != cmp.Or((&url.URL{Host: r.Host}).Port(), "80")
}
