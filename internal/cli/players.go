package cli

import (
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

// maxCommandLine is a little under Windows' limit, which is the lowest.
const maxCommandLine = 30_000

// A knownPlayer is told of titles and subtitles on its command line, since none takes
// subtitles from a playlist.
type knownPlayer struct {
	flags []string
	// options returns those for one video, without their dashes.
	options func(p api.Playing) []string
	// entry returns the arguments for a video whose options are not to outlast it.
	entry func(url string, options []string) []string
}

var mpv = knownPlayer{
	flags: []string{"--force-window=immediate"},
	options: func(p api.Playing) []string {
		return append([]string{"force-media-title=" + plain.Line(p.Title)}, prefixed("sub-file=", p.Subtitles)...)
	},
	entry: func(url string, options []string) []string {
		return slices.Concat([]string{"--{"}, prefixed("--", options), []string{url, "--}"})
	},
}

var vlc = knownPlayer{
	options: func(p api.Playing) []string {
		options := []string{"meta-title=" + plain.Line(p.Title)}
		if len(p.Subtitles) > 0 {
			options = append(options, "input-slave="+strings.Join(p.Subtitles, "#"))
		}
		return options
	},
	entry: func(url string, options []string) []string { return append([]string{url}, prefixed(":", options)...) },
}

func prefixed(prefix string, words []string) (out []string) {
	for _, word := range words {
		out = append(out, prefix+word)
	}
	return out
}

func recognise(argv []string) (_ knownPlayer, ok bool) {
	switch programName(argv) {
	case "mpv":
		return mpv, true
	case "vlc", "cvlc", "nvlc", "qvlc", "rvlc":
		return vlc, true
	}
	return knownPlayer{}, false
}

// playerCommand adds to argv what p plays. A known player gets each episode with its title
// and subtitles for as long as those are known and there is room, and then a playlist of the
// rest. Another gets one URL.
func playerCommand(argv []string, p api.Playing) []string {
	player, known := recognise(argv)
	queue := p.Videos
	switch {
	case !known && len(queue) > 1:
		return append(argv, p.Playlist)
	case !known:
		return append(argv, p.URL)
	case len(queue) == 0:
		queue = append([]api.Playing{p}, p.Next...)
	}
	argv = append(argv, player.flags...)
	if len(queue) == 1 {
		return slices.Concat(argv, prefixed("--", player.options(queue[0])), []string{queue[0].URL})
	}
	for i, video := range queue {
		longer := slices.Concat(argv, player.entry(video.URL, player.options(video)))
		if i > 0 && (video.Subtitles == nil || len(strings.Join(longer, `" "`)) > maxCommandLine) {
			return append(argv, video.Playlist)
		}
		argv = longer
	}
	return argv
}
