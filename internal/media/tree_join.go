package media

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/hls"
)

// IsPlaylist reports whether the file at path is an HLS playlist.
func IsPlaylist(path string) bool {
	start, err := readStart(path, sniffLen)
	return err == nil && hls.IsPlaylist(start)
}

// segmentExts are the endings of the files for which PlaylistOf looks, besides init.mp4 and its like.
var segmentExts = []string{".ts", ".m4s", ".aac"}

// PlaylistOf returns the path of the HLS playlist beside the segment at path that leads to it, or "".
func PlaylistOf(path string) string {
	name := strings.ToLower(filepath.Base(path))
	if !slices.Contains(segmentExts, filepath.Ext(name)) && !strings.HasPrefix(name, "init") {
		return ""
	}
	near, err := readNeighbourhood(filepath.Dir(path))
	if err != nil {
		return ""
	}
	return near.playlists()[path]
}

// joined maps the paths of the files that HLS playlists lead to, to those playlists.
type joined map[string]string

// replace amends the result of Folder, so that each playlist stands for its files.
func (j joined) replace(dir string, videos []string, skipped []Skipped) ([]string, []Skipped) {
	playlists, owners := hls.Survey(dir)
	maps.Copy(j, owners)
	videos = slices.DeleteFunc(append(videos, playlists...), func(path string) bool { return j[path] != "" })
	slices.SortStableFunc(videos, func(a, b string) int { return ComparePaths(filepath.Base(a), filepath.Base(b)) })
	return videos, slices.DeleteFunc(skipped, func(s Skipped) bool {
		path := filepath.Join(dir, s.Name)
		return j[path] != "" || slices.Contains(playlists, path) || s.Reason == ErrFolder.Error() && j.fill(path)
	})
}

// fill reports whether dir holds their files and nothing else.
func (j joined) fill(dir string) bool {
	if len(j) == 0 {
		return false
	}
	names, _ := list(dir)
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return j[filepath.Join(dir, name)] == "" })
}
