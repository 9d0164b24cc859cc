package media

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	maxSubtitles    = 64
	maxSubtitleSize = 4 * unit.MiB
	maxPosterSize   = 8 * unit.MiB
	// maxStem and maxLabel keep a sidecar's name within 255 bytes.
	maxStem  = 180
	maxLabel = 48
)

// Sidecar is a subtitle or poster that is published with a video.
type Sidecar struct {
	// Name is unique among the video and its sidecars, like clip.tr.vtt.
	Name        string
	ContentType string
	// Language is a subtitle's BCP 47 tag, or "" if its name has none.
	Language string
	Poster   bool
	// Data is UTF-8 WebVTT, or a JPEG, PNG, WebP or GIF image.
	Data []byte
}

// Sidecars returns the subtitles beside the video, then its poster. A warning
// names each file that is left out or may have been misread.
func Sidecars(videoPath string) (found []Sidecar, warnings []string) {
	dir, video := filepath.Dir(videoPath), filepath.Base(videoPath)
	names, err := list(dir)
	if err != nil {
		return nil, []string{fmt.Sprintf("cannot look for subtitles or a poster in %q: %s", dir, reason(err))}
	}
	subtitles, posters := neighbours(dir, names).of(video)
	namer := namer{stem: clean(stem(video), maxStem), taken: map[string]bool{fold(video): true}}
	for _, c := range subtitles {
		if len(found) == maxSubtitles {
			warnings = append(warnings, fmt.Sprintf("subtitle %q is left out: a video takes at most %d", c.name, maxSubtitles))
			continue
		}
		language := subtitle.Language(c.label)
		vtt, notes, err := readSubtitle(filepath.Join(dir, c.name), language)
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("subtitle %q is left out: %s", c.name, reason(err)))
			continue
		}
		for _, note := range notes {
			warnings = append(warnings, fmt.Sprintf("subtitle %q: %s", c.name, note))
		}
		if strings.EqualFold(strings.ReplaceAll(c.label, "_", "-"), language) {
			c.label = language // pt-BR, not pt-br
		}
		found = append(found, Sidecar{Name: namer.name(c.label, "vtt"), ContentType: "text/vtt", Language: language, Data: vtt})
	}
	for _, c := range posters {
		data, contentType, err := readPoster(filepath.Join(dir, c.name))
		if err != nil {
			warnings = append(warnings, fmt.Sprintf("poster %q is left out: %s", c.name, reason(err)))
			continue
		}
		ext := strings.Replace(strings.TrimPrefix(contentType, "image/"), "jpeg", "jpg", 1)
		return append(found, Sidecar{Name: namer.name("", ext), ContentType: contentType, Poster: true, Data: data}), warnings
	}
	return found, warnings
}

func readSubtitle(path, language string) (vtt []byte, notes []string, err error) {
	data, err := readLimited(path, maxSubtitleSize)
	if err != nil {
		return nil, nil, err
	}
	vtt, notes, err = subtitle.Convert(data, language)
	if unit.Bytes(len(vtt)) > maxSubtitleSize {
		return nil, nil, fmt.Errorf("larger than %d MiB as WebVTT", maxSubtitleSize/unit.MiB)
	}
	return vtt, notes, err
}

// readPoster goes by content, so that nothing that can run script gets through.
func readPoster(path string) (data []byte, contentType string, err error) {
	if data, err = readLimited(path, maxPosterSize); err != nil {
		return nil, "", err
	}
	switch contentType = http.DetectContentType(data); contentType {
	case "image/jpeg", "image/png", "image/webp", "image/gif":
		return data, contentType, nil
	}
	return nil, "", errors.New("not a JPEG, PNG, WebP or GIF image")
}

func readLimited(path string, limit unit.Bytes) ([]byte, error) {
	f, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if unit.Bytes(len(data)) > limit {
		return nil, fmt.Errorf("larger than %d MiB", limit/unit.MiB)
	}
	return data, err
}

// namer gives out names that differ in more than letter case.
type namer struct {
	stem  string
	taken map[string]bool
}

func (n namer) name(label, ext string) string {
	base := n.stem
	if label != "" {
		base += "." + clean(label, maxLabel)
	}
	name := base + "." + ext
	for i := 2; n.taken[fold(name)]; i++ {
		name = fmt.Sprintf("%s.%d.%s", base, i, ext)
	}
	n.taken[fold(name)] = true
	return name
}

// clean returns at most limit bytes of s as UTF-8 that is safe in a name.
func clean(s string, limit int) string {
	s = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '/' || r == '\\' {
			return '_'
		}
		return r
	}, s)
	return strings.ToValidUTF8(s[:min(len(s), limit)], "")
}
