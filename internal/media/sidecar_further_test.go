package media

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const ttml = `<tt xmlns="http://www.w3.org/ns/ttml" xml:lang="nl"><body><p begin="1s" end="2s">Hallo</p></body></tt>`

// filesOf gives each name the content that its ending suggests.
func filesOf(t *testing.T, names ...string) string {
	files := map[string]string{}
	for _, name := range names {
		files[name] = map[string]string{".mp4": video, ".srt": srt, ".ttml": ttml, ".xml": ttml, ".mp3": "ID3\x03\x00\x00\x00\x00\x00\x00"}[strings.ToLower(filepath.Ext(name))]
	}
	return folderOf(t, files)
}

func TestFurtherSubtitles(t *testing.T) {
	// The first file is the video. A + marks an extra subtitle.
	for files, want := range map[string]string{
		"Film.mp4|French.srt|Subs/English.srt|Film.de.srt":                           "Film.de.vtt de|+Film.fr.vtt fr|+Film.en.vtt en",
		"Film.mp4|SUBS/2_English.SRT|SUBS/3_English.srt|SUBS/x.srt":                  "+Film.en.vtt en|+Film.en.2.vtt en|+Film.vtt ",
		"Film.mp4|French (forced).srt|Film-sample.mp4|theme.mp3":                     "+Film.fr.forced.vtt fr",
		"Film.mp4|Other.mp4|French.srt|Subs/English.srt|Subs/Film.es.srt":            "+Film.es.vtt es",
		"Film.mp4|Other.mp4|Subtitles/German/Film.srt":                               "+Film.de.vtt de",
		"Film.mp4|It is private.srt":                                                 "warning",
		"Film.mp4|Film.ttml|Film.sv.xml":                                             "+Film.nl.vtt nl|+Film.sv.vtt sv",
		"S.S01E02.mp4|S.S01E01.mp4|Subs/S.S01E01.en.srt|Subs/S.S01E02/2_English.srt": "+S.S01E02.en.vtt en",
		"S.S01E02.mp4|S.S01E01.mp4|s1e2.French.srt|s1e20.srt":                        "+S.S01E02.fr.vtt fr",
		"S.S01E02.mp4|Subs/S.S01E03.en.srt":                                          "",
		"clip.mp4|clip.en.mp3|clip.en.srt":                                           "clip.en.vtt en",
		"song.mp3|English.srt":                                                       "",
	} {
		names := strings.Split(files, "|")
		found, warnings := Sidecars(filepath.Join(filesOf(t, names...), names[0]))
		var got []string
		for _, s := range found {
			got = append(got, map[bool]string{true: "+"}[s.Extra]+s.Name+" "+s.Language)
		}
		for range warnings {
			got = append(got, "warning")
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: %q, warnings %q; want %s", files, got, warnings, want)
		}
	}
}

func TestAStylesAlignmentStaysOutOfTheID(t *testing.T) {
	const ass = "[Script Info]\n[V4+ Styles]\nFormat: Name, Alignment\nStyle: Top,8\n[Events]\nFormat: Start, End, Style, Text\nDialogue: 0:00:01.00,0:00:02.00,Top,Sign\n"
	found, _ := Sidecars(filepath.Join(folderOf(t, map[string]string{"clip.mp4": video, "clip.ass": ass}), "clip.mp4"))
	if len(found) != 2 || found[0].Name != found[1].Name {
		t.Fatalf("found %+v", found)
	}
	for _, s := range found {
		if strings.Contains(string(s.Data), "line:0") != s.Extra {
			t.Errorf("extra %v: %q", s.Extra, s.Data)
		}
	}
}

func TestFolderClaimsFurtherSubtitles(t *testing.T) {
	for files, want := range map[string][]Skipped{
		"Film.mp4|French.srt|Subs/English.srt|01.mp3": nil,
		"a.mp4|b.mp4|Subs/a.srt|Subs/c.srt":           {{"Subs/c.srt", "its name matches no video"}},
		"a.mp4|Subs/a.srt|Subs/subbed.mp4":            {{"Subs", "a folder"}},
	} {
		if _, skipped, err := Folder(filesOf(t, strings.Split(files, "|")...)); err != nil || !slices.Equal(skipped, want) {
			t.Errorf("%s: skipped %q (%v), want %q", files, skipped, err, want)
		}
	}
}

func TestACrowdedFolderIsListedOnceUntilItChanges(t *testing.T) {
	var names []string
	for i := range crowded {
		names = append(names, fmt.Sprintf("%d.mp4", i))
	}
	dir, past := filesOf(t, names...), time.Now().Add(-time.Hour)
	if err := os.Chtimes(dir, past, past); err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) { // where the listing cannot grow old
		time.Sleep(time.Until(past.Add(time.Hour)))
		first, _ := readNeighbourhood(dir)
		if again, _ := readNeighbourhood(dir); &again.names[0] != &first.names[0] {
			t.Error("it was listed again")
		}
		if err := os.WriteFile(filepath.Join(dir, "1.srt"), []byte(srt), 0o600); err != nil {
			t.Fatal(err)
		}
		if found, _ := Sidecars(filepath.Join(dir, "1.mp4")); len(found) != 1 {
			t.Errorf("found %d subtitles after one was added", len(found))
		}
	})
}
