package main

import (
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

func TestStatusAndThePageSayHowAPartnerIsReached(t *testing.T) {
	t.Parallel()
	relay := newMachine(t).start("--relay")
	noPort := []string{"--listen", "/p2p-circuit", "--relay-via", relay.ready.Addrs[0]}
	for path, c := range map[string]struct {
		flags []string
		page  string
	}{"direct": {nil, "1 direct"}, "relay": {noPort, "1 through a relay"}} {
		t.Run(path, func(t *testing.T) {
			origin, viewer := newMachine(t).start(c.flags...), newMachine(t).start(c.flags...)
			if c.flags != nil {
				eventually(t, "the relay accepts", func() bool { return ask[api.Status](origin, "status").Reachability.State == "relayed" })
			}
			v := origin.publish("Holiday.mp4", clip.MP4)
			playing := ask[api.Playing](viewer, "play", v.Link)
			eventually(t, "the origin is a partner", func() bool {
				partners := ask[api.Status](viewer, "status").Partners
				return len(partners) == 1 && partners[0].Path == path && partners[0].Via == "link"
			})
			if text, _, _ := viewer.run("status"); !strings.Contains(text, "path "+path) {
				t.Errorf("status says:\n%s", text)
			}
			b := newBrowser(t)
			b.open(playing.Page)
			b.until(`page.includes("Partners: ` + c.page + `") && $("#reach").hidden`)
			b.click("#partner-summary")
			b.until(`page.includes("Origin …` + origin.ready.PeerID[len(origin.ready.PeerID)-6:] + `")`)
			b.looksRight("watch-" + path)
		})
	}
}
