package gateway

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// A playlist has one entry a line, so no header may add a line to it.
func FuzzProxyHeaders(f *testing.F) {
	f.Add("https://example.org/my%20tv/watch/id", "/tv%0a", "example.org, proxy", "HTTPS")
	f.Add("", "/tv%0a", "example.org:8080", "")
	f.Fuzz(func(t *testing.T, referer, prefix, host, scheme string) {
		r := httptest.NewRequest(http.MethodGet, "/playlist/id.m3u", nil)
		r.Header = http.Header{"Referer": {referer}, "X-Forwarded-Prefix": {prefix}, "X-Forwarded-Host": {host}, "X-Forwarded-Proto": {scheme}}
		if root := playlistRoot(r, "id"); strings.ContainsAny(root, "\r\n") || root != ".." && !strings.HasPrefix(root, "http") {
			t.Fatalf("%v gives %q", r.Header, root)
		}
	})
}
