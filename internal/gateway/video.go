package gateway

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/internal/stall"
	"github.com/tdht-project/tdht/node"
)

// maxPlayed bounds the ids that markPlayed remembers.
const maxPlayed = 256

func (g *Gateway) markPlayed(id string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !slices.Contains(g.played, id) {
		g.played = append(g.played[max(len(g.played)+1-maxPlayed, 0):], id)
	}
}

// opened returns a video that the node's user chose. Pushed rows and prefetched
// starts are other people's choice, and a request must not make the node fetch the rest.
func (g *Gateway) opened(id string) (node.Video, error) {
	link, err := manifest.ParseExactLink(id) // a visitor's text is not searched
	if err != nil {
		return node.Video{}, errNotOpened
	}
	v, err := g.node.Video(link.ID.String())
	if err != nil {
		return node.Video{}, errNotOpened
	}
	if v.State == node.StateCoded || v.State == node.StatePrefix {
		g.mu.Lock()
		defer g.mu.Unlock()
		if !slices.Contains(g.played, v.ID) {
			return node.Video{}, errNotOpened
		}
	}
	return v, nil
}

func (g *Gateway) serveVideo(w http.ResponseWriter, r *http.Request) {
	v, err := g.offered(r, r.PathValue("id"))
	if err != nil {
		http.Error(w, err.Error(), statusOf(err))
		return
	}
	slots := g.localStreams
	if !fromThisMachine(r) {
		slots = g.remoteStreams
	}
	select {
	case slots <- struct{}{}:
		defer func() { <-slots }()
	default:
		w.Header().Set("Retry-After", "5")
		http.Error(w, "too many streams are open; try again shortly", http.StatusServiceUnavailable)
		return
	}
	name := r.PathValue("name")
	switch {
	case name == "" || name == v.Name:
		g.serveBytes(w, r, v)
	case name == v.Poster || slices.ContainsFunc(v.Subtitles, func(s node.Subtitle) bool { return s.Name == name }):
		g.serveAttachment(w, r, v, name)
	default:
		http.Error(w, "the video has no file of that name", http.StatusNotFound)
	}
}

func (g *Gateway) serveBytes(w http.ResponseWriter, r *http.Request, v node.Video) {
	ctx, dog := stall.Watch(r.Context(), g.opts.FirstByte/60)
	defer dog.Stop()
	src := &source{ctx: ctx, node: g.node, video: v, dog: dog, patience: g.opts.FirstByte, later: g.opts.NextByte}
	defer src.Close()
	held := &heldResponse{ResponseWriter: w, impatient: !fromThisMachine(r)}
	describeContent(w.Header(), v.Name, v.ContentType, v.ID)
	http.ServeContent(held, withPlainRange(r, v.Size), "", time.Time{}, src)
	switch err := src.failure(); {
	case err == nil:
		held.release()
	case held.sent:
		log.Debugw("aborting a response", "video", v.ID, "reason", err)
		panic(http.ErrAbortHandler) // so that the client cannot take it for the whole
	default:
		g.unavailable(w, v, err)
	}
}

func (g *Gateway) serveAttachment(w http.ResponseWriter, r *http.Request, v node.Video, name string) {
	ctx, cancel := context.WithTimeoutCause(r.Context(), g.opts.FirstByte, stall.ErrStalled)
	defer cancel()
	data, contentType, err := g.node.Attachment(ctx, v.ID, name)
	if err != nil {
		g.unavailable(w, v, errors.Join(err, context.Cause(ctx)))
		return
	}
	describeContent(w.Header(), name, contentType, attachmentPath(v, name)[len("/v/"):])
	held := &heldResponse{ResponseWriter: w, impatient: !fromThisMachine(r)}
	http.ServeContent(held, withPlainRange(r, int64(len(data))), "", time.Time{}, bytes.NewReader(data))
	held.release()
}

// unavailable replaces a response whose first byte never came.
func (g *Gateway) unavailable(w http.ResponseWriter, v node.Video, err error) {
	for _, name := range []string{"Content-Range", "Content-Disposition", "Accept-Ranges", "Etag"} {
		w.Header().Del(name)
	}
	w.Header().Set("Cache-Control", "no-store")
	if !errors.Is(err, stall.ErrStalled) && !errors.Is(err, node.ErrNotFound) {
		http.Error(w, reason(err), max(statusOf(err), http.StatusServiceUnavailable))
		return
	}
	text := "no peer supplied this part of the video in time"
	if p, err := g.node.Progress(v.ID); err == nil && p.Problem != "" {
		text += ": " + p.Problem
	}
	http.Error(w, text, http.StatusGatewayTimeout)
}

// describeContent sets the headers of published content. The publisher chose
// its type, so only types that a browser cannot run are passed on.
func describeContent(h http.Header, name, claimed, tag string) {
	kind, _, _ := mime.ParseMediaType(claimed)
	family, _, _ := strings.Cut(kind, "/")
	disposition, policy := "inline", "default-src 'none'; media-src 'self'; img-src 'self'"
	switch {
	case kind == "text/vtt":
		kind += "; charset=utf-8"
	case (family == "video" || family == "audio" || family == "image") && !strings.Contains(kind, "xml") && !strings.Contains(kind, "svg"):
	default:
		kind, disposition, policy = "application/octet-stream", "attachment", "default-src 'none'; sandbox"
	}
	h.Set("Content-Type", kind)
	h.Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": plain.FileName(name, "")}))
	h.Set("Content-Security-Policy", policy)
	h.Set("Etag", `"`+tag+`"`)
	// The node is the cache. A browser's own would outlive rm and block.
	h.Set("Cache-Control", "no-store")
}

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
		fail(w, &refusal{http.StatusBadRequest, "the offset is not within the video"})
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Length", strconv.FormatInt(reader.Size()-offset, 10))
	held := &heldResponse{ResponseWriter: w}
	_, err = held.ReadFrom(readerFunc(func(p []byte) (int, error) { return reader.ReadContext(r.Context(), p) }))
	if err != nil && held.sent {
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
