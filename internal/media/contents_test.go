package media

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	twoChapters = "0s Début, 1s End"
	englishCues = "WEBVTT\n\n00:00:00.500 --> 00:00:01.000\n<i>One</i> &amp; two\n\n00:00:01.200 --> 00:00:01.800\nThree\n"
	frenchCues  = "WEBVTT\n\n00:00:00.500 --> 00:00:01.000 line:0\nÉté, déjà\n"
)

// inspected are the files that testdata/make.sh and make-tracks.sh describe.
var inspected = []struct{ name, tracks, chapters, extracted, unplayable string }{
	{"tracks/film.mkv", "avc1.64000A 64x48, ac-3 en 1ch, pcm de Commentary 1ch, srt en, ass fr", twoChapters,
		"clip.track4.en.vtt clip.track5.fr.vtt clip.png", "some of its sound tracks (AC-3)"},
	{"tracks/phone.mp4", "hvc1.1.6.L30.90 64x48, mp4a.40.2 en 1ch, tx3g en", twoChapters, "clip.track3.en.vtt", "its picture (HEVC)"},
	{"tracks/fragments.mp4", "avc1.6E000A 64x48, tx3g en", "", "clip.track2.en.vtt", "its picture (10-bit H.264)"},
	{"tracks/captions.webm", "vp9 64x48, wvtt en", "", "clip.track2.en.vtt", ""},
	{"tracks/broadcast.ts", "mpeg2video 64x48, mp2 en 1ch, ec-3 de 1ch", "", "", "its container (MPEG-TS) or its picture (MPEG-2) or its sound (MP2, E-AC-3)"},
	{"tracks/song.mp3", "mp3 1ch", twoChapters, "clip.png", ""},
	{"tracks/song.flac", "flac 1ch", "", "clip.png", ""},
	{"tracks/song.wav", "pcm 1ch", "", "", ""},
	{"tracks/song.aac", "mp4a.40.2 1ch", "", "", ""},
	{"tracks/song.opus", "opus 1ch", twoChapters, "", ""},
	{"moov-first.mov", "avc1.64000A 48x48, mp4a.40.2 1ch", "", "", ""},
	{"wrap.ts", "avc1.64000A 48x48, mp4a.40.2 1ch", "", "", "its container (MPEG-TS)"},
	{"theora.ogv", "theora 48x48, vorbis 1ch", "", "", "its picture (Theora)"},
	{"mpeg4.avi", "mp4v.20 48x48, mp3 1ch", "", "", "its container (AVI) or its picture (MPEG-4 Part 2)"},
	{"no-metadata.flv", "avc1.64000A 48x48, mp4a.40.2 1ch", "", "", "its container (FLV)"},
}

// inspect is Inspect and Extract, with what they promise about any file checked.
func inspect(t testing.TB, data []byte) (c *Contents, inside []Sidecar, warnings []string) {
	t.Helper()
	c = Inspect(bytes.NewReader(data), unit.Bytes(len(data)))
	inside, warnings = c.Extract(t.Context(), "clip.mkv")
	if len(c.Tracks) > manifest.MaxTracks || len(c.Chapters) > manifest.MaxChapters {
		t.Fatalf("%d tracks and %d chapters", len(c.Tracks), len(c.Chapters))
	}
	if text := trackText(c.Tracks) + chapterText(c.Chapters) + strings.Join(warnings, ""); !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\n\x1b") {
		t.Fatalf("unfit to show: %q", text)
	}
	for _, s := range inside {
		if !s.Poster && (!utf8.Valid(s.Data) || !bytes.HasPrefix(s.Data, []byte("WEBVTT\n"))) {
			t.Fatalf("%s is %q", s.Name, s.Data)
		}
	}
	return c, inside, warnings
}

func trackText(tracks []manifest.Track) string {
	var all []string
	for _, t := range tracks {
		words := []string{t.Codec, t.Language, t.Name, fmt.Sprintf("%dx%d", t.Width, t.Height), fmt.Sprintf("%dch", t.Channels)}
		all = append(all, strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" || w[0] == '0' }), " "))
	}
	return strings.Join(all, ", ")
}

func chapterText(chapters []manifest.Chapter) string {
	var all []string
	for _, c := range chapters {
		all = append(all, fmt.Sprintf("%v %s", c.Start.Duration().Round(1e8), c.Title))
	}
	return strings.Join(all, ", ")
}

func TestInspect(t *testing.T) {
	for _, f := range inspected {
		t.Run(f.name, func(t *testing.T) {
			data := fixture(t, f.name)
			c, inside, warnings := inspect(t, data)
			var names []string
			for _, s := range inside {
				names = append(names, s.Name)
				if want := map[string]string{"en": englishCues, "fr": frenchCues}[s.Language]; !s.Poster && string(s.Data) != want {
					t.Errorf("%s is %q, want %q", s.Name, s.Data, want)
				}
			}
			got := []string{trackText(c.Tracks), chapterText(c.Chapters), strings.Join(names, " "), Unplayable(probe(t, data).ContentType, c.Tracks)}
			if want := []string{f.tracks, f.chapters, f.extracted, f.unplayable}; !slices.Equal(got, want) || warnings != nil {
				t.Errorf("warnings %q\n got %q\nwant %q", warnings, got, want)
			}
		})
	}
}

func TestBareAudioIsPlainBytesToItsID(t *testing.T) {
	for name, contentType := range map[string]string{"mp3": "audio/mpeg", "flac": "audio/flac", "wav": "audio/wav", "aac": "audio/aac"} {
		data := fixture(t, "tracks/song."+name)
		info := probe(t, data)
		wantWhole(t, info, contentType, 2)
		if id := info.ForID(); id.ContentType != http.DetectContentType(data) || id.Duration != 0 || id.Index != nil || id.Head != nil {
			t.Errorf("%s: the id commits to %+v", name, id)
		}
	}
}

func TestSubtitlesOfADamagedFilm(t *testing.T) {
	data := fixture(t, "tracks/film.mkv")
	_, inside, warnings := inspect(t, data[:bytes.Index(data, []byte("Three"))])
	if len(inside) == 0 || !bytes.Contains(inside[0].Data, []byte("One")) || len(warnings) != 1 || !strings.Contains(warnings[0], "may lack some lines") {
		t.Errorf("found %d, warnings %q", len(inside), warnings)
	}
	_, inside, warnings = inspect(t, bytes.Replace(data, []byte("S_TEXT/UTF8"), []byte("S_HDMV/PGS\x00"), 1))
	if len(inside) != 2 || len(warnings) != 1 || !strings.Contains(warnings[0], "en PGS pictures") {
		t.Errorf("found %d, warnings %q", len(inside), warnings)
	}
}

func TestInspectMutations(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, f := range inspected {
		whole := fixture(t, f.name)
		for range 300 {
			data := mutate(rng, whole)
			probe(t, data)
			inspect(t, data)
		}
	}
}

func fuzzInspect(f *testing.F, names ...string) {
	for _, name := range names {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		probe(t, data)
		inspect(t, data)
	})
}

func FuzzMatroskaTracks(f *testing.F) { fuzzInspect(f, "tracks/film.mkv", "tracks/captions.webm") }
func FuzzMP4Tracks(f *testing.F)      { fuzzInspect(f, "tracks/phone.mp4", "tracks/fragments.mp4") }
func FuzzOtherTracks(f *testing.F) {
	fuzzInspect(f, "tracks/broadcast.ts", "wrap.ts", "mpeg4.avi", "no-metadata.flv", "theora.ogv")
}

func FuzzAudio(f *testing.F) {
	fuzzInspect(f, "tracks/song.mp3", "tracks/song.flac", "tracks/song.wav", "tracks/song.aac", "tracks/song.opus")
}
