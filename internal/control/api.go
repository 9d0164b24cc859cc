package control

import (
	"context"
	"errors"
	"net/http"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// apiRoutes returns everything under api.Prefix.
func (g *Gateway) apiRoutes() http.Handler {
	mux := http.NewServeMux()
	route := func(method, path string, needed role, h http.HandlerFunc) {
		mux.Handle(method+" "+api.Prefix+path, g.require(needed, h))
	}
	route("GET", "status", page, answer(g.status))
	route("GET", "reach", page, answer(g.awaitReach))
	route("GET", "videos", page, answer(g.list))
	route("GET", "videos/{id}", page, answer(g.progress))
	route("GET", "qr/{id}", page, answer(g.code))
	route("GET", "videos/{id}/download", owner, g.serveDownload)
	route("GET", "videos/{id}/attachment", owner, g.serveWholeAttachment)
	route("POST", "stop", owner, g.serveStop)
	route("POST", "access", owner, post(g.access))
	route("POST", "publish", owner, g.servePublish)
	route("POST", "upload", page, answer(g.upload))
	route("POST", "convert", page, named(g, g.convert))
	route("POST", "convert/cancel", page, named(g, g.cancelConversion))
	route("POST", "play", page, named(g, g.play))
	route("POST", "playhead", page, post(g.playhead))
	route("POST", "rm", page, named(g, g.remove))
	route("POST", "relate", owner, named(g, g.relate))
	route("POST", "mirror", owner, named(g, g.mirror))
	route("POST", "lookup", page, named(g, g.lookup))
	route("POST", "block", owner, named(g, g.block))
	route("POST", "unblock", owner, named(g, g.unblock))
	route("POST", "pin", page, named(g, g.pin))
	route("POST", "unpin", page, named(g, g.unpin))
	route("POST", "push", owner, named(g, g.push))
	return g.require(page, mux)
}

func describe(v node.Video) api.Video {
	out := api.Video{
		ID: v.ID, Link: v.Link, Title: httpx.Title(v), Name: v.Name, Size: v.Size, StoredBytes: v.StoredBytes,
		State: string(v.State), DurationS: v.Duration.Seconds(), DurationAssumed: v.DurationAssumed,
		ContentType: v.ContentType, BLAKE3: v.Hash, Poster: v.Poster, Warnings: advice.All(v.Warnings), Problem: v.Problem,
		Subtitles: []string{}, Related: []string{}, Mirrors: v.Mirrors, Mirror: v.Mirror, Private: v.Private, Locked: v.Locked,
		Collection: v.Collection, IsCollection: v.IsCollection, Videos: httpx.Entries(v),
		Codecs: v.Codecs, Width: v.Width, Height: v.Height, Renditions: v.Renditions, Convertible: v.Convertible,
	}
	for _, link := range v.Related {
		out.Related = append(out.Related, httpx.IDOf(link))
	}
	for _, s := range v.Subtitles {
		out.Subtitles = append(out.Subtitles, s.Name)
	}
	return out
}

func describeAll(videos []node.Video) api.Videos {
	out := api.Videos{Videos: []api.Video{}}
	for _, v := range videos {
		out.Videos = append(out.Videos, describe(v))
	}
	return out
}

func refTo(v node.Video) api.Ref {
	return api.Ref{ID: v.ID, Title: httpx.Title(v), Videos: httpx.Entries(v)}
}

func (g *Gateway) status(*http.Request) (api.Status, error) {
	s := api.Status{Status: g.node.Status(), Running: true, HTTP: g.opts.Base, Web: g.WebRoot()}
	s.Reachability.Advice = advice.Reword(s.Reachability.Advice)
	s.Reach = g.describeReach(g.node.Reach())
	if g.opts.Swarm != nil {
		s.Swarm = g.opts.Swarm()
	}
	return s, nil
}

func (g *Gateway) list(*http.Request) (api.Videos, error) {
	conversions := g.conversions.all() // first, so that one that is done has its renditions
	list := describeAll(g.node.Videos())
	for i, v := range list.Videos {
		list.Videos[i].Conversion = conversions[v.ID]
	}
	list.Collections = describeAll(g.node.Collections()).Videos
	g.addWeb(list.Videos)
	g.addWeb(list.Collections)
	return list, nil
}

func (g *Gateway) progress(r *http.Request) (api.Progress, error) {
	conversion := g.conversions.of(httpx.IDOf(r.PathValue("id"))) // first, as in list
	v, err := g.node.Video(r.PathValue("id"))
	if err != nil {
		return api.Progress{}, err
	}
	p, err := g.node.Progress(v.ID)
	out := api.Progress{Video: describe(v), Spans: []api.Span{}, Partners: p.Partners, Problem: p.Problem}
	out.Video.Conversion = conversion
	for _, s := range p.Spans {
		out.Spans = append(out.Spans, api.Span{FromS: s.From.Seconds(), ToS: s.To.Seconds(), Source: s.Source})
	}
	return out, err
}

func (g *Gateway) playhead(_ context.Context, req api.Request) (struct{}, error) {
	return struct{}{}, g.node.SetPlayhead(req.Link, seconds(req.AtS), req.Speed)
}

func (g *Gateway) remove(_ context.Context, req api.Request) (api.Ref, error) {
	defer g.conversions.dropRemoved(g.node)
	v, err := g.node.Video(req.Link)
	if errors.Is(err, node.ErrUnknown) { // the copy of a blocked video is kept, but not listed
		id := httpx.IDOf(req.Link)
		return api.Ref{ID: id, Title: id}, g.node.Remove(req.Link)
	}
	if err != nil {
		return api.Ref{}, err
	}
	return refTo(v), g.node.Remove(v.ID)
}
