package httpx

import (
	"path"
	"slices"

	"github.com/tdht-project/tdht/node"
)

// Members returns a collection's videos in order, each once, as far as it describes them.
// That is enough for their titles and paths here, so none needs opening.
func Members(collection node.Video) (videos []node.Video) {
	seen := map[string]bool{}
	for _, m := range collection.Videos {
		if !seen[m.ID] {
			seen[m.ID] = true
			videos = append(videos, node.Video{ID: m.ID, Link: m.Link, Title: m.Title, Name: path.Base(m.Path), Size: m.Size, Duration: m.Duration})
		}
	}
	return videos
}

// After returns those of Members that follow the one with that id.
func After(collection node.Video, id string) []node.Video {
	videos := Members(collection)
	return videos[slices.IndexFunc(videos, func(v node.Video) bool { return v.ID == id })+1:]
}

// Entry is a video of a collection, as the routes give it.
type Entry struct {
	ID    string `json:"id"`
	Link  string `json:"link"`
	Title string `json:"title"`
	// Path is within the published folder, with "/" between names. It is other people's text.
	Path      string  `json:"path"`
	Size      int64   `json:"size"`
	DurationS float64 `json:"duration_s"`
}

// Entries returns all of a collection's, and nil for a video.
func Entries(v node.Video) (entries []Entry) {
	if v.IsCollection {
		entries = []Entry{}
	}
	for _, m := range v.Videos {
		entries = append(entries, Entry{m.ID, m.Link, Title(node.Video{Title: m.Title, Name: path.Base(m.Path)}), m.Path, m.Size, m.Duration.Seconds()})
	}
	return entries
}
