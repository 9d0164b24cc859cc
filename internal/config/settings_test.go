package config

import (
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func FuzzFlags(f *testing.F) {
	for _, seed := range []string{":8080", "HTTP://[::1]:80/", "https://example.org/my%20tv/", "/ip4/0.0.0.0/tcp/1", "warn,transfer=debug", "12"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s Settings
		s.Flags().VisitAll(func(flag *pflag.Flag) { _ = flag.Value.Set(text) })
		for _, addr := range []string{s.HTTP, s.Web} {
			if _, _, err := net.SplitHostPort(addr); addr != "" && err != nil {
				t.Fatalf("%q gives an address that cannot be listened on: %v", text, err)
			}
		}
		if u, err := url.Parse(s.WebURL + "/watch/id"); err != nil || !strings.HasSuffix(u.Path, "/watch/id") {
			t.Fatalf("%q gives the web address %v: %v", text, u, err)
		}
	})
}
