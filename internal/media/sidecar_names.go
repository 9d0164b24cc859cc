package media

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tdht-project/tdht/internal/hls"
	"github.com/tdht-project/tdht/internal/subtitle"
)

var (
	subtitleExts = []string{".srt", ".vtt", ".ass", ".ssa"}
	posterExts   = []string{".jpg", ".jpeg", ".png", ".webp", ".gif"}
	// posterLabels follow the video's name, best first.
	posterLabels = []string{"poster", "", "cover", "thumb"}
	// folderPosters serve every video in their folder that has none of its own.
	folderPosters = []string{"poster", "cover", "folder"}
)

// candidate is a file whose name makes it a subtitle or poster.
type candidate struct {
	name   string
	stem   string // folded
	poster bool
	// label is what follows the video's name: "tr" in clip.tr.srt.
	label string
	// language is a BCP 47 tag, once it is known.
	language string
	rank     int // among posters; lower is better
}

// neighbourhood is a folder's files, sorted by what their names make them.
type neighbourhood struct {
	dir        string
	candidates []candidate
	others     map[string][]string // by folded stem
	names      []string
	// spare returns the subtitles that only further looks at.
	spare func() []spare
	// playlists maps the paths of HLS segments to those of their playlists.
	playlists func() map[string]string
}

func neighbours(dir string, names []string) neighbourhood {
	n := neighbourhood{dir: dir, others: map[string][]string{}, names: names}
	n.spare = sync.OnceValue(func() []spare { return findSpare(dir, names) })
	n.playlists = sync.OnceValue(func() map[string]string {
		_, owners := hls.Survey(dir)
		return owners
	})
	for _, name := range names {
		ext, folded := strings.ToLower(filepath.Ext(name)), fold(stem(name))
		if poster := slices.Contains(posterExts, ext); poster || slices.Contains(subtitleExts, ext) {
			n.candidates = append(n.candidates, candidate{name: name, stem: folded, poster: poster})
		} else {
			n.others[folded] = append(n.others[folded], name)
		}
	}
	return n
}

// of returns the files that belong to the named video, the best poster first. Ids
// depend on its result, so new rules belong in further.
func (n neighbourhood) of(video string) (subtitles, posters []candidate) {
	whole, base := fold(video), fold(stem(video))
	for _, c := range n.candidates {
		label, ok := labelOf(c.stem, whole, c.poster)
		if !ok {
			label, ok = labelOf(c.stem, base, c.poster)
			ok = ok && !n.closerVideo(c.stem, len(base))
		}
		c.label, c.rank = label, slices.Index(posterLabels, label)
		shared := slices.Index(folderPosters, c.stem)
		switch {
		case c.name == video:
		case ok && !c.poster:
			subtitles = append(subtitles, c)
		case ok && c.rank >= 0:
			posters = append(posters, c)
		case c.poster && shared >= 0 && !n.closerVideo(c.stem, 0):
			c.rank = len(posterLabels) + shared
			posters = append(posters, c)
		}
	}
	slices.SortStableFunc(posters, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	return subtitles, posters
}

// labelOf returns what stem has after base. Anything may follow a dot. After
// another separator a subtitle needs a language, or "clip 2.srt" would go with
// clip.mp4.
func labelOf(stem, base string, poster bool) (label string, ok bool) {
	rest, ok := strings.CutPrefix(stem, base)
	if !ok || rest == "" {
		return "", ok
	}
	label = strings.Trim(rest, ".-_ ()[]")
	return label, rest[0] == '.' || strings.IndexByte("-_ ", rest[0]) >= 0 && (poster || subtitle.IsLanguage(label))
}

// closerVideo reports whether another video's name matches more than the first
// matched bytes of stem: clip.2.srt goes with clip.2.mp4 if there is one.
func (n neighbourhood) closerVideo(stem string, matched int) bool {
	for end := matched + 1; end <= len(stem); end++ {
		if end < len(stem) && strings.IndexByte(".-_ ", stem[end]) < 0 {
			continue
		}
		for _, name := range n.others[stem[:end]] {
			if inContainer(filepath.Join(n.dir, name)) {
				return true
			}
		}
	}
	return false
}
