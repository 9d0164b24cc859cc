package convert

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/unit"
)

func tracksOf(picture string, width, height int, sounds ...string) (tracks []manifest.Track) {
	if picture != "" {
		tracks = append(tracks, manifest.Track{Kind: media.Video, Codec: picture, Width: width, Height: height})
	}
	for _, codec := range sounds {
		tracks = append(tracks, manifest.Track{Kind: media.Audio, Codec: codec})
	}
	return tracks
}

func TestPlan(t *testing.T) {
	const h264, aac = "avc1.640028", "mp4a.40.2"
	full := []manifest.Part{{Role: manifest.Rendition, Name: fullName, Tracks: tracksOf(h264, 720, 576)}}
	for _, c := range []struct {
		contentType string
		tracks      []manifest.Track
		has         []manifest.Part
		want        string
	}{
		{"video/mp4", tracksOf(h264, 640, 360, aac), nil, ""},
		{"video/mp4", tracksOf(h264, 1280, 720, aac), nil, "360p"},
		{"video/quicktime", tracksOf("hvc1.2.4.L120", 1080, 1920, aac), nil, "360p, 720p, full size [true]"},
		{"video/x-matroska", tracksOf(h264, 1920, 800, "dtsc", aac), nil, "full size copied [false true], 360p, 720p"},
		{"video/mp4", tracksOf("avc1.6E0028", 320, 240, "ac-3"), nil, "full size"},
		{"video/x-msvideo", tracksOf(h264, 320, 240), nil, "full size"},
		{"video/x-msvideo", tracksOf("avc1.42C01E", 320, 240), nil, "full size copied"},
		{"video/mpeg", nil, nil, "full size"},
		{"video/mpeg", nil, full, "360p"},
		{"audio/mpeg", tracksOf("", 0, 0, "mp3"), nil, ""},
		{"audio/flac", tracksOf("", 0, 0, "flac"), nil, "sound"},
	} {
		var got []string
		for _, target := range Plan(Source{ContentType: c.contentType, Tracks: c.tracks}, c.has) {
			text := target.Label
			if target.copyPicture {
				text += " copied"
			}
			got = append(got, strings.TrimSuffix(fmt.Sprint(text, " ", target.copySound), " []"))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s %+v: %q, want %q", c.contentType, c.tracks, got, c.want)
		}
	}
}

func TestTheSmallestRenditionFitsAThirdOfTheLine(t *testing.T) {
	for rate := 600 * kbit; rate < 50_000*kbit; rate *= 2 {
		s := Source{"video/mp4", tracksOf("avc1.640028", 1280, 720, "mp4a.40.2"), unit.Bytes(100 * rate), 100 * unit.Second}
		if least := Plan(s, nil)[0]; least.picture+least.sound > rate/3 {
			t.Errorf("of %v bytes a second it takes %v and %v", rate, least.picture, least.sound)
		}
	}
}
