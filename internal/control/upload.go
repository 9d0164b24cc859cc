package control

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

const (
	maxUploadFiles = 2000
	maxUploadBytes = 1 << 40
)

// upload publishes copies of the files in a multipart body. Several files are
// treated as a folder, so subtitles and posters find their videos.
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
	videos, err := g.publish(r.Context(), path, node.PublishOptions{Copy: true, Private: private})
	if err != nil {
		return none, withoutFolder(err, dir)
	}
	return g.withReach(r.Context(), videos, true), nil
}

func receiveAll(parts *multipart.Reader, dir string) (paths []string, err error) {
	for {
		part, err := parts.NextPart()
		switch {
		case errors.Is(err, io.EOF) && len(paths) > 0:
			return paths, nil
		case err != nil || part.FileName() == "":
			return nil, httpx.Refuse(http.StatusBadRequest, "the upload is cut short, or has a part that is no file; choose the files again")
		case len(paths) == maxUploadFiles:
			return nil, httpx.Refuse(http.StatusRequestEntityTooLarge, fmt.Sprintf("that is over %d files; add fewer at a time", maxUploadFiles))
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
