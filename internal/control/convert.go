package control

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/convert"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/node"
)

// maxConversions has room for the largest collection. Ended ones give way to new ones.
const maxConversions = manifest.MaxMembers

// conversions is a queue that outlasts the requests that fill it. Its worker runs while
// there is work, which Node.Close ends.
type conversions struct {
	mu      sync.Mutex
	jobs    map[string]*job // by id
	queue   []*job
	working bool
}

type job struct {
	api.Conversion
	id     string
	cancel func() // set once it runs
}

func (g *Gateway) convert(_ context.Context, req api.Request) (none api.Conversion, err error) {
	v, err := g.node.Video(req.Link)
	if err != nil {
		return none, err
	}
	if v.State != node.StateOrigin {
		return none, httpx.Refuse(http.StatusConflict, "only the node that published a video can convert it")
	}
	if _, err := convert.Find(); err != nil {
		return none, httpx.Refuse(http.StatusNotImplemented, err.Error())
	}
	return g.conversions.add(g.node, v.ID)
}

// convertAll queues the videos of an upload. What prevents that becomes a warning.
func (g *Gateway) convertAll(ctx context.Context, videos []api.Video) {
	for i := range videos {
		v := &videos[i]
		if c, err := g.convert(ctx, api.Request{Link: v.ID}); err != nil {
			v.Warnings = append(v.Warnings, reason(err))
		} else {
			v.Conversion, v.Warnings = c, api.WithoutConvertAdvice(v.Warnings)
		}
	}
}

func (g *Gateway) cancelConversion(_ context.Context, req api.Request) (api.Conversion, error) {
	id := httpx.IDOf(req.Link)
	g.conversions.cancel(id)
	if c := g.conversions.of(id); c.State != "" {
		return c, nil
	}
	return api.Conversion{}, httpx.Refuse(http.StatusNotFound, "that video is not being converted")
}

// of returns the zero Conversion if there has been none.
func (q *conversions) of(id string) api.Conversion {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := q.jobs[id]; j != nil {
		return j.Conversion
	}
	return api.Conversion{}
}

func (q *conversions) all() map[string]api.Conversion {
	q.mu.Lock()
	defer q.mu.Unlock()
	all := make(map[string]api.Conversion, len(q.jobs))
	for id, j := range q.jobs {
		all[id] = j.Conversion
	}
	return all
}

// dropRemoved ends and forgets the conversions of videos that n no longer has.
func (q *conversions) dropRemoved(n *node.Node) {
	for id := range q.all() {
		if _, err := n.Video(id); errors.Is(err, node.ErrUnknown) {
			q.cancel(id)
			q.mu.Lock()
			delete(q.jobs, id)
			q.mu.Unlock()
		}
	}
}

func (q *conversions) add(n *node.Node, id string) (api.Conversion, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := q.jobs[id]; j != nil && j.Active() {
		return j.Conversion, nil
	}
	if len(q.jobs) >= maxConversions {
		maps.DeleteFunc(q.jobs, func(_ string, j *job) bool { return !j.Active() })
	}
	if len(q.jobs) >= maxConversions {
		return api.Conversion{}, httpx.Refuse(http.StatusTooManyRequests, fmt.Sprintf("%d conversions are waiting already; try again later", maxConversions))
	}
	j := &job{Conversion: api.Conversion{State: api.Queued}, id: id}
	if q.jobs == nil {
		q.jobs = map[string]*job{}
	}
	q.jobs[id], q.queue = j, append(q.queue, j)
	if !q.working {
		q.working = true
		go q.work(n)
	}
	return j.Conversion, nil
}

// cancel ends the video's conversion, if one is active. Finished renditions stay.
func (q *conversions) cancel(id string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := q.jobs[id]; j != nil && j.Active() {
		j.State, j.Making = api.Cancelled, ""
		if q.queue = slices.DeleteFunc(q.queue, func(other *job) bool { return other == j }); j.cancel != nil {
			j.cancel()
		}
	}
}

func (q *conversions) work(n *node.Node) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.queue) > 0 {
		j := q.queue[0]
		ctx, cancel := context.WithCancel(context.Background())
		q.queue, j.State, j.cancel = q.queue[1:], api.Running, cancel
		q.mu.Unlock()
		_, err := n.Convert(ctx, j.id, func(c node.ConvertProgress) {
			q.mu.Lock()
			defer q.mu.Unlock()
			if j.Active() {
				j.Progress, j.Making = c.Done, c.Making
			}
		})
		cancel()
		q.mu.Lock()
		switch j.Making = ""; {
		case err == nil:
			j.State, j.Progress = api.Done, 1
		case !errors.Is(err, context.Canceled):
			j.State, j.Error = api.Failed, reason(err)
		}
	}
	q.working = false
}
