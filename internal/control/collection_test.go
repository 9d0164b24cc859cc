package control

import (
	"bytes"
	"mime/multipart"
	"path"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/node"
)

// uploadClips sends a video or a subtitle under each name, as the page does.
func (s site) uploadClips(query string, names ...string) api.Videos {
	s.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, name := range names {
		w, _ := form.CreateFormFile("file", name)
		if path.Ext(name) == ".vtt" {
			_, _ = w.Write([]byte("WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n"))
		} else {
			_, _ = w.Write(clip.MP4)
		}
	}
	must(s.t, form.Close())
	return decode[api.Videos](s.t, s.expect(200, "POST /api/v1/upload"+query, body.String(), bearer(s.pageKey), "Content-Type: "+form.FormDataContentType()))
}

func TestAnUploadedFolderIsACollection(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	files := []string{"Show/S2/c.mp4", "Show/S1/b.mp4", "Show/S1/b.en.vtt", "Show/a.mp4", "Show/.trash/x.mp4"}
	first := s.uploadClips("", files...)
	if c := first.Collection; c == nil || c.Title != "Show" || len(c.Videos) != 3 || c.Videos[1].Path != "S1/b.mp4" ||
		len(first.Videos[1].Subtitles) != 1 || len(first.Skipped) != 1 {
		t.Fatalf("published %+v", first)
	}
	if again := s.uploadClips("", append(files, "Show/S2/d.mp4")...).Collection; again.ID != first.Collection.ID || len(again.Videos) != 4 {
		t.Errorf("the folder again is %+v", again)
	}
	if loose := s.uploadClips("", "y.mp4", "z.mp4"); loose.Collection != nil || len(loose.Videos[0].Related) != 1 {
		t.Errorf("loose files give %+v", loose)
	}
	if list := decode[api.Videos](t, s.expect(200, "GET /api/v1/videos", "", bearer(token))); len(list.Collections) != 1 || len(list.Videos) != 6 {
		t.Errorf("the library has %d collections and %d videos", len(list.Collections), len(list.Videos))
	}
	if removed := decode[api.Ref](t, s.expect(200, "POST /api/v1/rm", `{"link":"Show"}`, bearer(token))); len(removed.Videos) != 4 || len(s.node.Videos()) != 2 {
		t.Errorf("removed %+v", removed)
	}
}

func TestACollectionOpensItsVideos(t *testing.T) {
	origin := newSite(t, node.Config{}, Options{})
	for _, query := range []string{"", "?private=1"} {
		show := *origin.uploadClips(query, "Show/1.mp4", "Show/2 #.mp4", "Show/3.mp4").Collection
		s := newSite(t, node.Config{}, Options{})
		s.expect(404, "GET /v/"+show.Videos[1].ID, "")
		p := decode[api.Playing](t, s.expect(200, "POST /api/v1/play", `{"link":"`+show.Link+`"}`, bearer(token)))
		get := func(url string) string { return s.expect(200, "GET "+strings.TrimPrefix(url, s.opts.Base), "").body }
		if len(p.Videos) != 3 || p.URL != p.Videos[0].URL || !strings.HasSuffix(p.Videos[1].URL, "/2%20%23.mp4") || get(p.Videos[1].URL) != string(clip.MP4) {
			t.Fatalf("playing %+v", p)
		}
		if got, want := get(p.Videos[1].Playlist), "#EXTM3U\n#EXTINF:20,2 #\n"+p.Videos[1].URL+"\n#EXTINF:20,3\n"+p.Videos[2].URL+"\n"; got != want {
			t.Errorf("the playlist is %q, want %q", got, want)
		}
		second := decode[struct {
			Collection string
			Next       api.Ref
		}](t, s.expect(200, "GET /info/"+p.Videos[1].ID, "", bearer(token)))
		if second.Collection != show.ID || second.Next.ID != p.Videos[2].ID || second.Next.Title != "3" {
			t.Errorf("the second episode's info has %+v", second)
		}

		// Whoever is given one private episode gets no other.
		alone := decode[api.Playing](t, s.expect(200, "POST /api/v1/play", `{"link":"`+show.Videos[0].Link+`"}`, bearer(token)))
		if got, want := strings.Count(get(alone.Playlist), "#EXTINF"), map[bool]int{false: 3, true: 1}[show.Private]; got != want {
			t.Errorf("the first episode's playlist has %d videos, want %d", got, want)
		}
	}
}
