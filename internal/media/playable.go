package media

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
)

var (
	// unplayableContainers are the types that no browser opens, with their names.
	unplayableContainers = map[string]string{
		"video/mp2t": "MPEG-TS", "video/x-msvideo": "AVI", "video/x-flv": "FLV", "video/mpeg": "MPEG-PS", "video/x-ms-asf": "WMV",
	}
	// playableCodecs are the families that current browsers decode with no help from the system.
	playableCodecs = strings.Fields("avc1 avc3 vp8 vp9 vp09 av01 mp4a mp3 opus vorbis flac pcm")
	codecNames     = map[string]string{
		"hvc1": "HEVC", "hev1": "HEVC", "dvh1": "Dolby Vision HEVC", "dvhe": "Dolby Vision HEVC", "mp4v": "MPEG-4 Part 2",
		"mpeg1video": "MPEG-1", "mpeg2video": "MPEG-2", "theora": "Theora", "mjpeg": "Motion JPEG", "prores": "ProRes", "vc-1": "VC-1",
		"ac-3": "AC-3", "ec-3": "E-AC-3", "dtsc": "DTS", "dtsh": "DTS-HD", "dtsl": "DTS-HD", "dtse": "DTS Express", "mlpa": "TrueHD",
		"alac": "Apple Lossless", "mp2": "MP2", "wma": "WMA", "adpcm": "ADPCM", "samr": "AMR", "speex": "Speex",
		"encv": "encrypted", "enca": "encrypted",
	}
	// avcProfiles are those of H.264 beyond 8 bits and 4:2:0, by their number in a codec's name.
	avcProfiles = map[string]string{"6E": "10-bit H.264", "7A": "H.264 4:2:2", "F4": "H.264 4:4:4", "2C": "H.264 4:4:4"}
)

// unplayable returns the name of codec if many browsers cannot decode it, or else "".
func unplayable(codec string) string {
	name := family(codec)
	if profile := strings.TrimPrefix(codec, name+"."); strings.HasPrefix(name, "avc") && len(profile) == 6 {
		return avcProfiles[profile[:2]]
	}
	if slices.Contains(playableCodecs, name) {
		return ""
	}
	return cmp.Or(codecNames[name], codec)
}

// Unplayable says what of a file many browsers will not play, as in "its sound (AC-3)",
// or returns "".
func Unplayable(contentType string, tracks []manifest.Track) string {
	var parts []string
	if name := unplayableContainers[contentType]; name != "" {
		parts = append(parts, fmt.Sprintf("its container (%s)", name))
	}
	for _, of := range []struct {
		kind manifest.TrackKind
		word string
	}{{Video, "picture"}, {Audio, "sound"}} {
		var names []string
		all := true
		for _, t := range tracks {
			if name := unplayable(t.Codec); t.Kind == of.kind && name == "" {
				all = false
			} else if t.Kind == of.kind && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		if len(names) > 0 && all {
			parts = append(parts, fmt.Sprintf("its %s (%s)", of.word, strings.Join(names, ", ")))
		} else if len(names) > 0 {
			parts = append(parts, fmt.Sprintf("some of its %s tracks (%s)", of.word, strings.Join(names, ", ")))
		}
	}
	return strings.Join(parts, " or ")
}

// UniversalCodec reports whether every browser decodes codec in MP4: 8-bit H.264, or
// AAC in one of its usual profiles.
func UniversalCodec(codec string) bool {
	return family(codec) == "avc1" && unplayable(codec) == "" || codec == "mp4a.40.2" || codec == "mp4a.40.5" || codec == "mp4a.40.29"
}

// Universal reports whether every browser plays the file: it is MP3, or MP4 with
// universal codecs.
func Universal(contentType string, tracks []manifest.Track) bool {
	if contentType == "audio/mpeg" {
		return len(tracks) == 1 && tracks[0].Codec == "mp3"
	}
	for _, t := range tracks {
		if t.Kind != Subtitle && !UniversalCodec(t.Codec) {
			return false
		}
	}
	return len(tracks) > 0 && (contentType == "video/mp4" || contentType == "video/quicktime" || contentType == "audio/mp4")
}
