package gateway

import (
	"bytes"
	"context"
	"errors"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/internal/stall"
	"github.com/tdht-project/tdht/node"
)

func (g *handler) serveVideo(w http.ResponseWriter, r *http.Request) {
	v, release, ok := g.admit(w, r, g.offered)
	if !ok {
		return
	}
	defer release()
	// Programs add a subtitle's name to the stream's URL, which ends in the file's.
	name := strings.TrimPrefix(r.PathValue("name"), httpx.StreamName(v)+"/")
	switch {
	case v.IsCollection:
		http.Error(w, "this is a collection; play its playlist, or one of its videos", http.StatusNotFound)
	case name == "" || name == v.Name:
		g.serveBytes(w, r, v, g.node.Open)
	case name == v.Poster || slices.ContainsFunc(v.Subtitles, func(s node.Subtitle) bool { return s.Name == name }):
		g.serveFile(w, r, v, name, func(ctx context.Context) ([]byte, string, error) { return g.node.Attachment(ctx, v.ID, name) })
	case name == httpx.StreamName(v):
		g.serveBytes(w, r, v, g.node.Open)
	default:
		http.Error(w, "the video has no file of that name", http.StatusNotFound)
	}
}

// admit finds the video that r asks for, and takes a stream for it. It answers r itself if either fails.
func (g *handler) admit(w http.ResponseWriter, r *http.Request, find func(*http.Request, string) (node.Video, error)) (v node.Video, release func(), ok bool) {
	v, err := find(r, r.PathValue("id"))
	if err != nil {
		http.Error(w, err.Error(), httpx.StatusOf(err))
		return v, nil, false
	}
	release, ok = g.takeStream(w, r)
	return v, release, ok
}

// takeStream answers r itself if too many are open.
func (g *handler) takeStream(w http.ResponseWriter, r *http.Request) (release func(), ok bool) {
	slots := g.streams
	if httpx.CallerOf(r).Local {
		slots = g.localStreams
	}
	select {
	case slots <- struct{}{}:
		return func() { <-slots }, true
	default:
		w.Header().Set("Retry-After", "5")
		http.Error(w, "too many streams are open; try again shortly", http.StatusServiceUnavailable)
		return nil, false
	}
}

func (g *handler) serveBytes(w http.ResponseWriter, r *http.Request, v node.Video, open opener) {
	ctx, dog := stall.Watch(r.Context(), g.opts.Wait/60)
	defer dog.Stop()
	src := &source{ctx: ctx, open: open, video: v, dog: dog, patience: g.opts.Wait, later: 2 * g.opts.Wait}
	defer src.Close()
	held := &httpx.Held{ResponseWriter: w, Pause: pauseFor(r)}
	describeContent(w.Header(), v.Name, v.ContentType, v.ID)
	http.ServeContent(held, withPlainRange(r, v.Size), "", time.Time{}, src)
	switch err := src.failure(); {
	case err == nil:
		held.Release()
	case held.Sent():
		log.Debugw("aborting a response", "video", v.ID, "reason", err)
		if r.Context().Value(http.ServerContextKey) != nil { // only a server recovers from this
			panic(http.ErrAbortHandler) // so that the client cannot take it for the whole
		}
	default:
		g.unavailable(w, r, v, err)
	}
}

// serveFile sends a small file of v, which read returns with its type.
func (g *handler) serveFile(w http.ResponseWriter, r *http.Request, v node.Video, name string, read func(context.Context) ([]byte, string, error)) {
	ctx, cancel := context.WithTimeoutCause(r.Context(), g.opts.Wait, stall.ErrStalled)
	defer cancel()
	data, contentType, err := read(ctx)
	if err != nil {
		g.unavailable(w, r, v, errors.Join(err, context.Cause(ctx)))
		return
	}
	describeContent(w.Header(), name, contentType, httpx.AttachmentPath(v, name)[len("/v/"):])
	held := &httpx.Held{ResponseWriter: w, Pause: pauseFor(r)}
	http.ServeContent(held, withPlainRange(r, int64(len(data))), "", time.Time{}, bytes.NewReader(data))
	held.Release()
}

// unavailable replaces a response whose first byte never came. A stranger is not told the
// cause, which may name files on this machine.
func (g *handler) unavailable(w http.ResponseWriter, r *http.Request, v node.Video, err error) {
	for _, name := range []string{"Content-Range", "Content-Disposition", "Accept-Ranges", "Etag"} {
		w.Header().Del(name)
	}
	w.Header().Set("Cache-Control", "no-store")
	status, text, cause := max(httpx.StatusOf(err), http.StatusServiceUnavailable), "this node cannot supply the video now", httpx.Reason(err)
	if errors.Is(err, stall.ErrStalled) || errors.Is(err, node.ErrNotFound) {
		progress, _ := g.node.Progress(v.ID) // a video that has gone has no problem
		status, text, cause = http.StatusGatewayTimeout, "no peer supplied this part of the video in time", progress.Problem
	}
	log.Debugw(text, "video", v.ID, "cause", cause)
	if caller := httpx.CallerOf(r); caller.Local && cause != "" {
		text += ": " + caller.Reword(cause)
	}
	http.Error(w, text, status)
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
