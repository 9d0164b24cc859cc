package control

import (
	"cmp"
	"io"
	"net/http"
	"strconv"

	"github.com/tdht-project/tdht/internal/httpx"
)

// serveDownload sends a video from an offset to its end with no playhead, and
// waits for as long as the client does.
func (g *Gateway) serveDownload(w http.ResponseWriter, r *http.Request) {
	reader, err := g.node.Download(r.Context(), r.PathValue("id"))
	if err != nil {
		fail(w, err)
		return
	}
	defer reader.Close()
	offset, err := strconv.ParseInt(cmp.Or(r.FormValue("offset"), "0"), 10, 64)
	if err == nil {
		_, err = reader.Seek(offset, io.SeekStart)
	}
	if err != nil || offset > reader.Size() {
		fail(w, httpx.Refuse(http.StatusBadRequest, "the offset is not within the video"))
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Length", strconv.FormatInt(reader.Size()-offset, 10))
	held := &httpx.Held{ResponseWriter: w}
	_, err = held.ReadFrom(readerFunc(func(p []byte) (int, error) { return reader.ReadContext(r.Context(), p) }))
	if err != nil && held.Sent() {
		panic(http.ErrAbortHandler)
	} else if err != nil {
		w.Header().Del("Content-Length")
		fail(w, err)
	}
}

// serveWholeAttachment waits for a subtitle or poster for as long as the client does.
func (g *Gateway) serveWholeAttachment(w http.ResponseWriter, r *http.Request) {
	data, _, err := g.node.Attachment(r.Context(), r.PathValue("id"), r.FormValue("name"))
	if err != nil {
		fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	_, _ = w.Write(data)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
