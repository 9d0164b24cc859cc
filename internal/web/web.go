// Package web holds the pages. Their scripts, and the watch pages, are made from src
// and tab into dist, which is committed. The rest are plain files in assets.
// All of them put other people's words into the page only as text.
package web

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"
)

//go:embed assets dist
var embedded embed.FS

const (
	// basePolicy allows nothing from elsewhere. Trusted Types makes the browser refuse any script
	// that would parse a string as HTML. Pictures and films that the page has made are data: or blob:.
	basePolicy = "default-src 'none'; img-src 'self' data: blob:; media-src 'self' blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; " +
		"require-trusted-types-for 'script'; "
	unframed = "; frame-ancestors 'none'"
	policy   = basePolicy + "style-src 'self'; script-src 'self'; trusted-types 'none'" + unframed
	// media-chrome has inline styles, and src/chrome/policy.ts lets it build its controls.
	playerPolicy = basePolicy + "style-src 'self' 'unsafe-inline'; trusted-types default worker; script-src 'self'"
	// A worker has the policy that its script came with.
	workerPolicy = "default-src 'none'; script-src 'wasm-unsafe-eval'"
)

// viewerPolicy adds the page's one inline script.
var viewerPolicy = sync.OnceValue(func() string {
	_, script, _ := bytes.Cut(files["viewer.html"]().plain, []byte("<script>"))
	script, _, _ = bytes.Cut(script, []byte("</script>"))
	return playerPolicy + " 'sha256-" + digest(script) + "'"
})

// The system's own table of types is not used: on Windows it often has scripts wrong.
var types = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8",
	".svg": "image/svg+xml; charset=utf-8", ".txt": "text/plain; charset=utf-8", ".gz": "application/gzip",
}

// file is packed once, when it is first needed. One that is stored packed has only its plain form.
type file struct {
	plain, packed []byte
	tag           string
}

var files = func() map[string]func() file {
	all := map[string]func() file{}
	names, _ := fs.Glob(embedded, "*/*") // the pattern is well formed
	for _, name := range names {
		all[path.Base(name)] = sync.OnceValue(func() file { return load(name) })
	}
	return all
}()

// load cannot fail: it reads what was embedded, and writes to memory.
func load(name string) file {
	data, _ := embedded.ReadFile(name)
	f := file{plain: data, tag: `W/"` + digest(data) + `"`}
	if path.Ext(name) == ".gz" {
		return f
	}
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, _ = z.Write(data)
	_ = z.Close()
	f.packed = packed.Bytes()
	return f
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return base64.StdEncoding.EncodeToString(sum[:])
}

// Library serves the owner's library.
func Library() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, "library.html", policy) })
}

// Watch serves the owner's watch page, at /watch/{id}.
func Watch() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, "watch.html", playerPolicy+unframed) })
}

// Viewer serves the visitor's page, at /watch/{id}.
func Viewer() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, "viewer.html", viewerPolicy()+unframed) })
}

// Embed serves the bare player, at /embed/{id}. Any site may frame it.
func Embed() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(w, r, "viewer.html", viewerPolicy()) })
}

// Assets serves the file that the route's {name} wildcard names.
func Assets() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if name := r.PathValue("name"); name == "worker.js" {
			serve(w, r, name, workerPolicy)
		} else {
			serve(w, r, name, policy)
		}
	})
}

func serve(w http.ResponseWriter, r *http.Request, name, policy string) {
	get, ok := files[name]
	if !ok {
		http.NotFound(w, r)
		return
	}
	f, h := get(), w.Header()
	h.Set("Content-Security-Policy", policy)
	if strings.HasSuffix(policy, unframed) {
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
	}
	h.Set("Cache-Control", "no-cache")
	h.Set("Etag", f.tag)
	h.Add("Vary", "Accept-Encoding")
	if r.Header.Get("If-None-Match") == f.tag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	h.Set("Content-Type", types[path.Ext(name)])
	if f.packed == nil { // a page asks for the part of the wasm that other browsers have not sent
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(f.plain))
		return
	}
	data := f.packed
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		h.Set("Content-Encoding", "gzip")
	} else {
		data = f.plain
	}
	h.Set("Content-Length", strconv.Itoa(len(data)))
	_, _ = w.Write(data)
}
