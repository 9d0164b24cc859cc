package node

import (
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"
)

func publishText(t testing.TB, n *Node, text string, o PublishOptions) Video {
	return sure(n.PublishReader(t.Context(), "film.bin", strings.NewReader(text), o))
}

func TestParseLink(t *testing.T) {
	t.Parallel()
	n := testNode(t, Config{})
	public, private := publishText(t, n, "for all", PublishOptions{}), publishText(t, n, "for us", PublishOptions{Private: true})
	blind, key, _ := strings.Cut(private.Link, "#")
	peers := sure(ParseLink(public.Link)).Peers
	if len(peers) != 1 || peers[0].Addrs[0].String()+"/p2p/"+peers[0].ID.String() != n.Addrs()[0] || key == "" {
		t.Fatalf("the link names %v, and the key is %q", peers, key)
	}
	for text, want := range map[string]Link{
		public.ID: {ID: public.ID},
		"see <" + strings.ToUpper(public.Link) + ">!": {ID: public.ID, Peers: peers},
		public.Link + "?t=90":                         {ID: public.ID, Peers: peers, Start: 90 * time.Second},
		"tdht://" + public.ID + "?t=1m1.25s":          {ID: public.ID, Start: 61250 * time.Millisecond},
		private.Link:                                  {ID: private.ID, Peers: peers, Private: true, Key: key},
		blind:                                         {ID: private.ID, Peers: peers, Private: true},
		blind + "?t=1:02:03#" + key:                   {ID: private.ID, Peers: peers, Private: true, Key: key, Start: 3723 * time.Second},
		"https://tv.example/watch/" + private.ID + "?t=5#" + key: {ID: private.ID, Private: true, Key: key, Start: 5 * time.Second},
	} {
		for _, form := range []string{text, want.String()} {
			if got, err := ParseLink(form); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s gives %#v, %v; want %#v", form, got, err, want)
			}
		}
	}
	if got := sure(ParseLink(private.Link)).String(); got != private.Link {
		t.Errorf("%s becomes %s", private.Link, got)
	}
	readAt(t, testNode(t, Config{}), blind+"?t=1#"+key, 0, []byte("for us"))

	for text, wrongKey := range map[string]bool{
		"": false, "a film": false, public.Link[:len(public.Link)-3]: false,
		private.Link[:len(private.Link)-3]: true, blind + "?t=1#" + key[1:] + "a": true,
	} {
		if _, err := ParseLink(text); !errors.Is(err, ErrBadLink) || errors.Is(err, ErrWrongKey) != wrongKey || strings.Contains(err.Error(), key[4:20]) {
			t.Errorf("%q gives %v", text, err)
		}
	}
	if text := (Link{}).String(); text != "" {
		t.Errorf("no link is %q", text)
	}
}

func FuzzLinkRoundTrip(f *testing.F) {
	n := testNode(f, Config{})
	for _, private := range []bool{false, true} {
		v := publishText(f, n, "a film", PublishOptions{Private: private})
		blind, key, _ := strings.Cut(v.Link, "#")
		f.Add(v.Link)
		f.Add(blind + "?t=9999h0.0015#" + key)
		f.Add("/watch/" + v.ID + "?a=b&t=1:30#" + key)
	}
	if err := n.Close(); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		l, err := ParseLink(text)
		if err != nil {
			if !errors.Is(err, ErrBadLink) {
				t.Fatal(err)
			}
		} else if again, err := ParseLink(l.String()); err != nil || !reflect.DeepEqual(again, l) {
			t.Fatalf("%#v becomes %#v, %v", l, again, err)
		}
	})
}
