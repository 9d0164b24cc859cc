// Command site is a video site, with no login, at http://127.0.0.1:8080.
package main

import (
	"context"
	"html/template"
	"log"
	"net/http"

	"github.com/tdht-project/tdht/gateway"
	"github.com/tdht-project/tdht/node"
)

var home = template.Must(template.New("").Parse(`<!doctype html><meta charset="utf-8"><title>Videos</title>
<form method="post" enctype="multipart/form-data"><input type="file" name="video" required> <button>Upload</button></form>
<ul>{{range .}}{{if eq .State "origin"}}<li><a href="/tv/watch/{{.ID}}">{{.Title}}</a>{{end}}{{end}}</ul>`))

func main() {
	n, err := node.New(context.Background(), node.Config{Dir: "site-data"})
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(http.ListenAndServe("127.0.0.1:8080", site(n)))
}

func site(n *node.Node) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/tv/", gateway.New(n, gateway.Options{}))
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) { _ = home.Execute(w, n.Videos()) })
	mux.HandleFunc("POST /{$}", func(w http.ResponseWriter, r *http.Request) {
		file, header, err := r.FormFile("video")
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		defer file.Close()
		video, err := n.PublishReader(r.Context(), header.Filename, file, node.PublishOptions{})
		if err != nil {
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
			return
		}
		http.Redirect(w, r, "/tv/watch/"+video.ID, http.StatusSeeOther)
	})
	return http.NewCrossOriginProtection().Handler(mux)
}
