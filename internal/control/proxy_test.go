package control

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/node"
)

func TestPlaylistBehindAProxy(t *testing.T) {
	s := newSite(t, node.Config{}, Options{Hosts: []string{"video.example"}})
	v := s.publish("a.bin", "", noise(10))
	for headers, root := range map[string]string{
		"Accept: */*":                s.opts.Base,
		"Host: video.example":        "..",
		"X-Forwarded-For: 192.0.2.1": "..",
		"Host: video.example|X-Forwarded-Prefix: /|X-Forwarded-Proto: https":    "https://video.example",
		"X-Forwarded-Host: video.example:81, b|X-Forwarded-Prefix: /my%20tv/a/": "http://video.example:81/my%20tv/a",
		"Referer: https://video.example/my%20tv/watch/" + v.ID:                  "https://video.example/my%20tv",
	} {
		list := s.expect(200, "GET /playlist/"+v.ID+".m3u", "", strings.Split(headers, "|")...).body
		if !strings.HasSuffix(list, "\n"+root+"/v/"+v.ID+"/a.bin\n") {
			t.Errorf("with %s the playlist is %q", headers, list)
		}
	}

	r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.opts.Base+"/playlist/../v/"+v.ID, nil)
	must(t, err)
	resp, err := http.DefaultTransport.RoundTrip(r)
	must(t, err)
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		t.Errorf("an entry joined as it is gives %s", resp.Status)
	}
}

func TestOriginBehindAProxyThatReplacesHost(t *testing.T) {
	s := newSite(t, node.Config{}, Options{Hosts: []string{"video.example", "127.0.0.1"}})
	s.expect(200, "GET /assets/watch.js", "", "Origin: http://tv.example")
	s.expect(200, "GET /", "", "Origin: https://video.example")
	s.expect(200, "GET /", "", "Origin: https://tv.example", "Sec-Fetch-Site: same-origin")
	s.expect(200, "GET /", "", "Origin: https://tv.example", "X-Forwarded-Host: tv.example")
	s.expect(403, "GET /", "", "Origin: https://tv.example", "Sec-Fetch-Site: same-site", "X-Forwarded-Host: video.example")
	s.expect(403, "GET /", "", "Origin: http://127.0.0.1")
}
