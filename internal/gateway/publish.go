package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

const (
	progressInterval = 100 * time.Millisecond
	maxUploadFiles   = 2000
	maxUploadBytes   = 1 << 40
)

// servePublish answers with lines of api.Publishing, since hashing takes a while.
func (g *Gateway) servePublish(w http.ResponseWriter, r *http.Request) {
	req, err := readRequest(w, r)
	req.Path = cmp.Or(req.Path, string(req.RawPath))
	if err == nil && !filepath.IsAbs(req.Path) {
		err = &refusal{http.StatusBadRequest, "give the absolute path of the file or folder"}
	}
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	lines := json.NewEncoder(w)
	var mu sync.Mutex
	last := time.Now()
	progress := func(done, total int64) {
		mu.Lock()
		defer mu.Unlock()
		if time.Since(last) >= progressInterval {
			last = time.Now()
			_ = lines.Encode(api.Publishing{Done: done, Total: total})
			_ = http.NewResponseController(w).Flush()
		}
	}
	opts := node.PublishOptions{Title: req.Title, Duration: seconds(req.DurationS), Copy: req.Copy, Progress: progress}
	videos, err := g.publish(r.Context(), req.Path, opts)
	if err != nil {
		_ = lines.Encode(api.Publishing{Error: reason(err)})
		return
	}
	_ = lines.Encode(api.Publishing{Result: &videos})
}

func (g *Gateway) publish(ctx context.Context, path string, opts node.PublishOptions) (api.Videos, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		v, err := g.node.Publish(ctx, path, opts)
		return describeAll([]node.Video{v}), err
	}
	folder, err := g.node.PublishFolder(ctx, path, opts)
	out := describeAll(folder.Videos)
	for _, s := range folder.Skipped {
		out.Skipped = append(out.Skipped, api.Skipped{Name: s.Name, Reason: s.Reason})
	}
	return out, err
}

// upload publishes copies of the files in a multipart body. Several files are
// treated as a folder, so subtitles and posters find their videos.
func (g *Gateway) upload(r *http.Request) (none api.Videos, err error) {
	r.Body = http.MaxBytesReader(nil, r.Body, maxUploadBytes)
	parts, err := r.MultipartReader()
	if err != nil {
		return none, &refusal{http.StatusBadRequest, "send the files as multipart/form-data"}
	}
	if err := os.MkdirAll(g.opts.Uploads, 0o700); err != nil {
		return none, err
	}
	dir, err := os.MkdirTemp(g.opts.Uploads, "")
	if err != nil {
		return none, err
	}
	defer os.RemoveAll(dir)
	paths, err := receiveAll(parts, dir)
	if err != nil {
		return none, err
	}
	path := dir
	if len(paths) == 1 {
		path = paths[0]
	}
	videos, err := g.publish(r.Context(), path, node.PublishOptions{Copy: true})
	return videos, withoutFolder(err, dir)
}

func receiveAll(parts *multipart.Reader, dir string) (paths []string, err error) {
	for {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF) && len(paths) > 0:
			return paths, nil
		case err != nil || part.FileName() == "":
			return nil, &refusal{http.StatusBadRequest, "the upload is cut short, or has a part that is no file; choose the files again"}
		case len(paths) == maxUploadFiles:
			return nil, &refusal{http.StatusRequestEntityTooLarge, fmt.Sprintf("that is over %d files; add fewer at a time", maxUploadFiles)}
		}
		path := filepath.Join(dir, plain.FileName(part.FileName(), runtime.GOOS))
		if err := receive(part, path); err != nil {
			return nil, fmt.Errorf(`cannot store the upload: %w; "tdht-node publish" shares a file without copying it`, withoutFolder(err, dir))
		}
		paths = append(paths, path)
	}
}

func receive(from io.Reader, path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	buf := buffers.Get().(*buffer)
	defer buffers.Put(buf)
	// A part yields a few KiB per read; gather them to spare system calls.
	for err == nil {
		n := 0
		for n < len(buf) && err == nil {
			var got int
			got, err = from.Read(buf[n:])
			n += got
		}
		if _, failed := f.Write(buf[:n]); failed != nil {
			err = failed
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, f.Close())
}

// withoutFolder keeps the temporary folder, which means nothing to the user, out of err.
func withoutFolder(err error, dir string) error {
	if err == nil {
		return nil
	}
	tidy := strings.NewReplacer(dir+string(filepath.Separator), "", dir, "the selection")
	return &refusal{statusOf(err), tidy.Replace(reason(err))}
}
