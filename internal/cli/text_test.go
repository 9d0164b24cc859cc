package cli

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/manifest"
)

func TestTheListFitsItsColumns(t *testing.T) {
	id := manifest.IDOf(nil).String()
	videos := []api.Video{
		{ID: id, State: "partial", Size: 1 << 40, Title: strings.Repeat("語", 100)},
		{ID: id[:20] + "x" + id[21:], State: "origin", Title: strings.Repeat("long\t", 100), Problem: strings.Repeat("語", 100) + " is missing"},
	}
	lines := table(videos, false, 80)
	for _, text := range lines {
		if width := len([]rune(text)) + strings.Count(text, "語"); width > 80 {
			t.Errorf("%q takes %d columns", text, width)
		}
	}
	all := strings.Join(lines, "\n")
	if !strings.HasPrefix(lines[1], id[:21]+" ") || !strings.HasSuffix(lines[1], "語…") || strings.Count(strings.Join(lines[3:], ""), "語") != 100 || !strings.HasSuffix(all, "is missing") {
		t.Errorf("the list is\n%s", all)
	}
}

func TestTheViewersCommandHasItsFlags(t *testing.T) {
	var out strings.Builder
	a := app{Env: Env{Stdout: &out}}
	a.sayReach("tdht://a/b", api.Reach{Scope: "internet", ViewerFlags: []string{"--testnet", "--rendezvous", "/ip6/::1/tcp/1"}})
	if !strings.HasSuffix(out.String(), "internet:\n  tdht-node play tdht://a/b --testnet --rendezvous /ip6/::1/tcp/1\n") {
		t.Errorf("publish says:\n%s", out.String())
	}
}

func TestSubtitleNamesStayBesideTheVideo(t *testing.T) {
	for theirs, want := range map[string]string{
		"clip.vtt": "film.vtt", "clip.pt-BR.vtt": "film.pt-BR.vtt", "../../.profile": "film._.._.vtt", "/etc/x.sh": "film._etc_x.vtt", "..": "film.vtt",
		"clip.a\x1b[2J.vtt": "film.a [2J.vtt", strings.Repeat("é", 120): "film." + strings.Repeat("é", 20) + ".vtt",
	} {
		if got := subtitleName("film.mp4", "clip.mp4", theirs); got != want || filepath.Base(got) != got {
			t.Errorf("%q is saved as %q; want %q", theirs, got, want)
		}
	}
}

func TestWrappedLinksAmongSeveralAreJoined(t *testing.T) {
	id := manifest.IDOf(nil).String()
	link := manifest.Link{ID: manifest.IDOf([]byte{1}), Peers: []peer.AddrInfo{{ID: "\x00\x01a"}}}.String()
	got := joinLinks([]string{id, link[:30], link[30:70], link[70:], "A title", link, id})
	if want := []string{id, link[:30] + " " + link[30:70] + " " + link[70:], "A title", link, id}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOnlyTheGatewayIsExemptFromTheProxy(t *testing.T) {
	for _, c := range []struct {
		env  string
		vlc  bool
		want string
	}{
		{"http_proxy=p NO_PROXY=a", false, "http_proxy=p no_proxy=a,h NO_PROXY=a,h"},
		{"no_proxy=*", false, "no_proxy=* NO_PROXY=*"},
		{"http_proxy=p https_proxy=p", true, "https_proxy=p no_proxy=h NO_PROXY=h"},
	} {
		if got := strings.Join(withoutProxy(strings.Fields(c.env), "h", c.vlc), " "); got != c.want {
			t.Errorf("%s becomes %s", c.env, got)
		}
	}
}
