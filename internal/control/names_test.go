package control

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

func TestTheAPIFindsALinkInAMessage(t *testing.T) {
	origin, viewer := newSite(t, node.Config{}, Options{}), newSite(t, node.Config{}, Options{})
	v := origin.publish("a.bin", "", noise(10))
	messages := []string{url.QueryEscape(v.Link), v.Link[:70] + "\r\n> " + v.Link[70:]}
	for _, form := range []string{"LINK!", "LINK?", "LINK。", "*LINK*", "[LINK](LINK)", "  tdht-node play LINK --testnet", "watch this LINK tonight"} {
		messages = append(messages, strings.ReplaceAll(form, "LINK", v.Link))
	}
	for _, text := range messages {
		body, err := json.Marshal(api.Request{Link: text})
		must(t, err)
		for _, route := range []string{"play", "pin", "unpin", "rm"} {
			if got := decode[api.Ref](t, viewer.expect(200, "POST /api/v1/"+route, string(body), bearer(token))); got.ID != v.ID {
				t.Errorf("%s of %q gives %+v", route, text, got)
			}
		}
	}
}

func TestTheStartOfAnIDNamesAVideo(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	v := s.publish("a.bin", "", noise(10))
	s.expect(400, "POST /api/v1/rm", `{"link":"b"}`, bearer(token))
	s.publish("b.bin", "", noise(20))
	body := `{"link":"` + strings.ToUpper(v.ID[:16]) + `"}`
	if got := decode[api.Playing](t, s.expect(200, "POST /api/v1/play", body, bearer(token))); got.ID != v.ID {
		t.Errorf("played %+v", got)
	}
	if got := decode[api.Blocked](t, s.expect(200, "POST /api/v1/block", body, bearer(token))); len(got.Blocked) != 1 || got.Blocked[0] != v.ID {
		t.Errorf("block gives %+v", got)
	}
	if got := decode[api.Blocked](t, s.expect(200, "POST /api/v1/unblock", body, bearer(token))); len(got.Blocked) != 0 {
		t.Errorf("unblock gives %+v", got)
	}
	s.expect(403, "POST /api/v1/stop", "", bearer(s.pageKey))
}
