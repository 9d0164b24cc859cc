package media

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tdht-project/tdht/internal/subtitle"
)

var (
	// ttmlExts are those of TTML besides .xml, which is judged by content.
	ttmlExts = []string{".ttml", ".ttml2", ".dfxp", ".itt"}
	// subtitleFolders are the folded names of folders of subtitles.
	subtitleFolders = []string{"subs", "sub", "subtitles", "subtitle"}
	episodeMark     = regexp.MustCompile(`(?:^|[^a-z0-9])s0*(\d+)[ ._-]?e0*(\d+)`)
	// sideshow matches the folded stem of a video that leaves a film alone in its folder.
	sideshow = regexp.MustCompile(`(^|[ ._-])(sample|trailer)$`)
)

// spare is a subtitle in a video's folder, in its folder of subtitles, or one level below that.
type spare struct {
	name    string // relative to the video's folder, with slashes
	stem    string // folded
	depth   int
	folder  string // folded, at depth 2
	episode string // of its name, or else of its folder
}

func findSpare(dir string, names []string) (found []spare) {
	var visit func(folder string, names []string, depth int)
	visit = func(folder string, names []string, depth int) {
		for _, name := range names {
			ext, s := strings.ToLower(filepath.Ext(name)), spare{name: path.Join(folder, name), depth: depth}
			switch full := filepath.Join(dir, s.name); {
			case strings.HasPrefix(name, "."):
			case slices.Contains(subtitleExts, ext), slices.Contains(ttmlExts, ext), ext == ".xml" && isTTML(full):
				if s.stem = fold(stem(name)); depth == 2 {
					s.folder = fold(path.Base(folder))
				}
				s.episode = cmp.Or(episodeOf(s.stem), episodeOf(s.folder))
				found = append(found, s)
			case depth == 1, depth == 0 && slices.Contains(subtitleFolders, strings.ToLower(name)):
				inside, _ := list(full) // empty if it is a file
				visit(s.name, inside, depth+1)
			}
		}
	}
	visit("", names, 0)
	return found
}

// episodeOf returns "1x2" for a folded name with s01e02 in it, or else "".
func episodeOf(name string) string {
	if m := episodeMark.FindStringSubmatch(name); m != nil {
		return m[1] + "x" + m[2]
	}
	return ""
}

// further returns the subtitles of video besides those that it has from of. Strays lie
// beside a lone film under some other name; they may be anyone's, so they are not taken.
func (n neighbourhood) further(video string, has []candidate) (subtitles, strays []candidate) {
	whole, base := fold(video), fold(stem(video))
	episode := episodeOf(base)
	// With no other video here, or none of this episode, a name need not match in full.
	lone := sync.OnceValue(func() bool { return n.only(video, func(string) bool { return true }) })
	loneEpisode := sync.OnceValue(func() bool { return n.only(video, func(other string) bool { return episodeOf(other) == episode }) })
	for _, s := range n.spare() {
		if s.name == video || slices.ContainsFunc(has, func(c candidate) bool { return c.name == s.name }) {
			continue
		}
		label, named := labelOf(s.stem, whole, false)
		if !named {
			label, named = labelOf(s.stem, base, false)
			named = named && !n.closerVideo(s.stem, len(base))
		}
		c := candidate{name: s.name, label: label}
		switch {
		case named:
			c.language = subtitle.Language(label)
		case s.folder != "" && (s.folder == base || s.folder == whole),
			s.episode != "" && s.episode == episode && loneEpisode(),
			s.episode == "" && lone():
			var plain bool
			if c.language, plain = subtitle.Describe(s.stem); s.depth == 0 && s.episode == "" && (!plain || c.language == "") {
				strays = append(strays, c)
				continue
			}
			if c.label = c.language; strings.Contains(s.stem, "forced") {
				c.label = strings.TrimPrefix(c.label+".forced", ".")
			}
		default:
			continue
		}
		if language, plain := subtitle.Describe(s.folder); plain {
			c.language = cmp.Or(c.language, language)
		}
		subtitles = append(subtitles, c)
	}
	return subtitles, strays
}

// only reports whether video is the one video here whose folded stem counts.
func (n neighbourhood) only(video string, counts func(stem string) bool) bool {
	for _, name := range n.names {
		if name == video || strings.HasPrefix(name, ".") || strings.EqualFold(filepath.Ext(name), ".sub") {
			continue
		}
		if other := fold(stem(name)); counts(other) && !sideshow.MatchString(other) && inContainer(filepath.Join(n.dir, name)) {
			return false
		}
	}
	return inContainer(filepath.Join(n.dir, video))
}
