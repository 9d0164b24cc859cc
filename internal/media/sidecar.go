package media

import (
	"bytes"
	"cmp"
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
	// Label tells a subtitle from others in its language, or is "".
	Label  string
	Poster bool
	// Data is UTF-8 WebVTT, or a JPEG, PNG, WebP or GIF image.
	Data []byte
	// Extra marks a subtitle that the video's id must not depend on, since ids never
	// have. If it has the name of another, it is a better conversion of that one.
	Extra bool
}

// Sidecars returns the subtitles beside the video, then its poster, then the extra
// subtitles. A warning names each file that is left out or may have been misread.
// One that is among the given paths, which Given reads, is not left out.
func Sidecars(videoPath string, given ...string) (found []Sidecar, warnings []string) {
	dir, video := filepath.Dir(videoPath), filepath.Base(videoPath)
	near, err := readNeighbourhood(dir)
	if err != nil {
		return nil, []string{fmt.Sprintf("cannot look for subtitles or a poster in %q: %s", dir, reason(err))}
	}
	g := gathering{dir: dir, names: newNamer(video)}
	subtitles, posters := near.of(video)
	further, strays := near.further(video, subtitles)
	for _, c := range subtitles {
		if c.language = subtitle.Language(c.label); isTTML(filepath.Join(dir, c.name)) {
			further = append(further, c)
		} else {
			g.addSubtitle(c, false)
		}
	}
	g.addPoster(posters)
	for _, c := range further {
		g.addSubtitle(c, true)
	}
	for _, c := range strays {
		if !isAmong(filepath.Join(dir, c.name), given) {
			g.warn("subtitle %q is left out: to publish it, name it after the video or after its language", c.name)
		}
	}
	return append(g.found, g.extra...), g.warnings
}

// gathering reads the files that belong to one video.
type gathering struct {
	dir          string
	names        namer
	subtitles    int
	found, extra []Sidecar
	warnings     []string
}

func (g *gathering) warn(format string, args ...any) {
	g.warnings = append(g.warnings, fmt.Sprintf(format, args...))
}

func (g *gathering) addSubtitle(c candidate, extra bool) {
	if g.subtitles == maxSubtitles {
		g.warn("subtitle %q is left out: a video takes at most %d", c.name, maxSubtitles)
		return
	}
	convert := subtitle.ConvertV1
	if extra {
		convert = subtitle.Convert
	}
	s := Sidecar{ContentType: "text/vtt", Extra: extra}
	var notes []string
	data, err := readLimited(filepath.Join(g.dir, c.name), maxSubtitleSize)
	if err == nil {
		s.Language = cmp.Or(c.language, subtitle.Declared(data))
		s.Data, notes, err = convert(data, s.Language)
	}
	if err = cmp.Or(err, checkWebVTT(s.Data)); err != nil {
		g.warn("subtitle %q is left out: %s", c.name, reason(err))
		return
	}
	for _, note := range notes {
		g.warn("subtitle %q: %s", c.name, note)
	}
	s.Name = g.names.subtitle(c.label, s.Language)
	if g.subtitles++; extra {
		g.extra = append(g.extra, s)
		return
	}
	g.found = append(g.found, s)
	if better, _, err := subtitle.Convert(data, s.Language); cmp.Or(err, checkWebVTT(better)) == nil && !bytes.Equal(better, s.Data) {
		s.Data, s.Extra = better, true
		g.extra = append(g.extra, s)
	}
}

// addPoster adds the first of posters that can be read.
func (g *gathering) addPoster(posters []candidate) {
	for _, c := range posters {
		data, contentType, err := readPoster(filepath.Join(g.dir, c.name))
		if err == nil {
			g.found = append(g.found, g.names.poster(contentType, data))
			return
		}
		g.warn("poster %q is left out: %s", c.name, reason(err))
	}
}

func checkWebVTT(vtt []byte) error {
	if unit.Bytes(len(vtt)) > maxSubtitleSize {
		return fmt.Errorf("larger than %d MiB as WebVTT", maxSubtitleSize/unit.MiB)
	}
	return nil
}

func isTTML(path string) bool {
	start, err := readStart(path, subtitle.PrologSize)
	return err == nil && subtitle.IsTTML(start)
}

func readPoster(path string) (data []byte, contentType string, err error) {
	if data, err = readLimited(path, maxPosterSize); err != nil {
		return nil, "", err
	}
	contentType, err = imageType(data)
	return data, contentType, err
}

// imageType goes by content, so that nothing that can run script gets through.
func imageType(data []byte) (string, error) {
	switch contentType := http.DetectContentType(data); contentType {
	case "image/jpeg", "image/png", "image/webp", "image/gif":
		return contentType, nil
	}
	return "", errors.New("not a JPEG, PNG, WebP or GIF image")
}

// JPEGPoster returns an image as the poster of the named video.
func JPEGPoster(video string, data []byte) Sidecar {
	return newNamer(video).poster("image/jpeg", data)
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

func newNamer(video string) namer {
	return namer{stem: clean(stem(video), maxStem), taken: map[string]bool{fold(video): true}}
}

func (n namer) subtitle(label, language string) string {
	if label == "" || strings.EqualFold(strings.ReplaceAll(label, "_", "-"), language) {
		label = language // pt-BR, not pt-br
	}
	return n.name(label, "vtt")
}

func (n namer) poster(contentType string, data []byte) Sidecar {
	ext := strings.Replace(strings.TrimPrefix(contentType, "image/"), "jpeg", "jpg", 1)
	return Sidecar{Name: n.name("", ext), ContentType: contentType, Poster: true, Data: data}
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
