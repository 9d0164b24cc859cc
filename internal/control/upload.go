package control

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

const (
	maxUploadFiles = 3 * manifest.MaxMembers
	maxUploadBytes = 1 << 40
)

// upload publishes copies of the files in a multipart body. Their names may be paths.
// Those of one folder are published as that folder, with all its subfolders.
func (g *Gateway) upload(r *http.Request) (none api.Videos, err error) {
	r.Body = http.MaxBytesReader(nil, r.Body, maxUploadBytes)
	parts, err := r.MultipartReader()
	if err != nil {
		return none, httpx.Refuse(http.StatusBadRequest, "send the files as multipart/form-data")
	}
	private, err := strconv.ParseBool(cmp.Or(r.URL.Query().Get("private"), "0"))
	if err != nil { // a doubt must not publish it to all
		return none, httpx.Refuse(http.StatusBadRequest, "give private as 1 or 0")
	}
	convert, err := strconv.ParseBool(cmp.Or(r.URL.Query().Get("convert"), "0"))
	if err != nil {
		return none, httpx.Refuse(http.StatusBadRequest, "give convert as 1 or 0")
	}
	if err := os.MkdirAll(g.opts.Uploads, 0o700); err != nil {
		return none, err
	}
	dir, err := os.MkdirTemp(g.opts.Uploads, "")
	if err != nil {
		return none, err
	}
	defer os.RemoveAll(dir)
	paths, hidden, err := receiveAll(parts, dir)
	if err != nil {
		return none, err
	}
	path := filepath.Join(dir, commonTop(paths))
	videos, err := g.publish(r.Context(), path, node.PublishOptions{Copy: true, Recursive: true, NoCollection: path == dir, Private: private, JoinHLS: convert})
	if err != nil {
		return none, withoutFolder(err, dir)
	}
	if convert {
		g.convertAll(r.Context(), videos.Videos)
	}
	videos.Skipped = append(videos.Skipped, hidden...)
	return g.withReach(r.Context(), videos, true), nil
}

// commonTop returns the one file or folder that all of paths start with, or "".
func commonTop(paths [][]string) string {
	if len(paths) == 0 || slices.ContainsFunc(paths, func(path []string) bool { return path[0] != paths[0][0] }) {
		return ""
	}
	return paths[0][0]
}

// receiveAll stores the files below dir, and returns the names on the way to each. It leaves
// out what is hidden within a folder, as publish does.
func receiveAll(parts *multipart.Reader, dir string) (paths [][]string, hidden []node.Skipped, err error) {
	for count := 0; ; count++ {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF) && count > 0:
			return paths, hidden, nil
		case err != nil || part.FileName() == "":
			return nil, nil, httpx.Refuse(http.StatusBadRequest, "the upload is cut short, or has a part that is no file; choose the files again")
		case count == maxUploadFiles:
			return nil, nil, httpx.Refuse(http.StatusRequestEntityTooLarge, fmt.Sprintf("that is over %d files; add fewer at a time", maxUploadFiles))
		}
		_, params, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition")) // FileName has only the last name
		if _, within, _ := strings.Cut(strings.TrimLeft(params["filename"], "./"), "/"); strings.Contains("/"+within, "/.") {
			hidden = append(hidden, node.Skipped{Name: within, Reason: "hidden"})
			continue
		}
		names := plain.Path(params["filename"], runtime.GOOS, 1+media.MaxDepth)
		if err := receive(part, filepath.Join(dir, filepath.Join(names...))); err != nil {
			return nil, nil, fmt.Errorf(`cannot store the upload: %w; "tdht-node publish" shares a file without copying it`, withoutFolder(err, dir))
		}
		paths = append(paths, names)
	}
}

func receive(from io.Reader, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	buf := httpx.Buffers.Get().(*httpx.Buffer)
	defer httpx.Buffers.Put(buf)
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
	return httpx.Refuse(httpx.StatusOf(err), tidy.Replace(reason(err)))
}
