package node

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	oneCue  = "1\n00:00:01,000 --> 00:00:02,000\n"
	tinyPNG = "\x89PNG\r\n\x1a\n"
)

// settledFiles writes files into a new folder, and returns a function that gives their paths.
func settledFiles(t *testing.T, files map[string]string) func(name string) string {
	dir := t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		_ = os.Chtimes(filepath.Join(dir, name), time.Time{}, time.Unix(1e9, 0))
	}
	return func(name string) string { return filepath.Join(dir, name) }
}

func TestGivenSubtitlesAndPosterReachViewers(t *testing.T) {
	t.Parallel()
	beside := settledFiles(t, map[string]string{"film.bin": "a film", "film.en.srt": oneCue + "Old", "film.de.srt": oneCue + "Hallo", "film.gif": "GIF89a"})
	given := settledFiles(t, map[string]string{"en.srt": oneCue + "New", "tr.srt": oneCue + "I\xfe\xfdk", "still": tinyPNG})
	o := PublishOptions{Subtitles: []string{given("en.srt"), given("tr.srt")}, Poster: given("still")}
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	expect := func(link string, want map[string]string) {
		t.Helper()
		v := sure(viewer.Resolve(t.Context(), link))
		if v.Poster != "film.png" || len(v.Subtitles) != len(want)-1 || !slices.Contains(v.Subtitles, Subtitle{Name: "film.tr.vtt", Language: "tr"}) {
			t.Errorf("the viewer has %q and %v", v.Poster, v.Subtitles)
		}
		for name, text := range want {
			if data, _, err := viewer.Attachment(t.Context(), link, name); err != nil || !strings.Contains(string(data), text) {
				t.Errorf("%s is %q, %v", name, data, err)
			}
		}
	}

	first := sure(origin.Publish(t.Context(), beside("film.bin"), PublishOptions{}))
	for _, o := range []PublishOptions{o, {}} { // they stay when it is published without them
		if v := sure(origin.Publish(t.Context(), beside("film.bin"), o)); v.ID != first.ID {
			t.Errorf("the id was %s, and is %s", first.ID, v.ID)
		}
	}
	expect(first.Link, map[string]string{"film.en.vtt": "New", "film.de.vtt": "Hallo", "film.tr.vtt": "Işık", "film.png": tinyPNG})

	o.Private = true
	expect(publishText(t, origin, "another film", o).Link, map[string]string{"film.en.vtt": "New", "film.tr.vtt": "Işık", "film.png": tinyPNG})
}

func TestAGivenFileThatCannotBeUsedPublishesNothing(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	file := settledFiles(t, map[string]string{"film.bin": "a film", "a.svg": "<svg/>", "a.srt": "\x00\x01\x02"})
	unread := readerFunc(func([]byte) (int, error) { panic("it reads before it checks") })
	for says, o := range map[string]PublishOptions{
		"absent.srt":   {Subtitles: []string{file("absent.srt")}},
		"a.srt":        {Subtitles: []string{file("a.srt")}},
		"at most 64":   {Subtitles: make([]string, 65)},
		"not a JPEG, ": {Poster: file("a.svg")},
	} {
		_, ofFile := n.Publish(t.Context(), file("film.bin"), o)
		_, ofReader := n.PublishReader(t.Context(), "film.bin", unread, o)
		_, ofFolder := n.PublishFolder(t.Context(), file(""), o)
		for err, says := range map[error]string{ofFile: says, ofReader: says, ofFolder: "one video"} {
			if err == nil || !strings.Contains(err.Error(), says) || len(n.Videos()) > 0 {
				t.Errorf("got %v, with %d videos; want %q", err, len(n.Videos()), says)
			}
		}
	}
}
