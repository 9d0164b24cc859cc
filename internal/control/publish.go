package control

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

const progressInterval = 100 * time.Millisecond

// servePublish answers with lines of api.Publishing, since hashing takes a while.
func (g *Gateway) servePublish(w http.ResponseWriter, r *http.Request) {
	req, err := readRequest(w, r)
	req.Path = cmp.Or(req.Path, string(req.RawPath))
	var subtitles []string
	for _, path := range req.Subtitles {
		subtitles = append(subtitles, string(path))
	}
	paths := append([]string{req.Path, cmp.Or(string(req.Poster), req.Path)}, subtitles...)
	if err == nil && slices.ContainsFunc(paths, func(path string) bool { return !filepath.IsAbs(path) }) {
		err = httpx.Refuse(http.StatusBadRequest, "give the absolute path of each file or folder")
	}
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	lines := json.NewEncoder(w)
	var mu sync.Mutex
	last := time.Now()
	tell := func(line api.Publishing) {
		mu.Lock()
		defer mu.Unlock()
		if line.Waiting != "" || time.Since(last) >= progressInterval {
			last = time.Now()
			_ = lines.Encode(line)
			_ = http.NewResponseController(w).Flush()
		}
	}
	opts := node.PublishOptions{
		Title: req.Title, Duration: seconds(req.DurationS), Copy: req.Copy, Recursive: req.Recursive, Private: req.Private, JoinHLS: req.Join,
		Subtitles: subtitles, Poster: string(req.Poster),
		Progress: func(done, total int64) { tell(api.Publishing{Done: done, Total: total}) },
		Waiting:  func(path string) { tell(api.Publishing{Waiting: path}) },
	}
	videos, err := g.publish(r.Context(), req.Path, opts)
	if err != nil {
		_ = lines.Encode(api.Publishing{Error: reason(err)})
		return
	}
	videos = g.withReach(r.Context(), videos, !req.NoWait)
	_ = lines.Encode(api.Publishing{Result: &videos})
}

func (g *Gateway) publish(ctx context.Context, path string, opts node.PublishOptions) (api.Videos, error) {
	opts.Thumbnail = true
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		v, err := g.node.Publish(ctx, path, opts)
		return describeAll([]node.Video{v}), err
	}
	folder, err := g.node.PublishFolder(ctx, path, opts)
	out := describeAll(folder.Videos)
	if folder.Collection.IsCollection {
		out.SetCollections(describe(folder.Collection))
	}
	out.Skipped = append([]node.Skipped{}, folder.Skipped...)
	for i, s := range out.Skipped {
		out.Skipped[i].Reason = advice.Reword(s.Reason)
	}
	return out, err
}
