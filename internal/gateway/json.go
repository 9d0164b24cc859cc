package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/node"
)

const (
	maxRequestBody = 256 << 10
	bodyTimeout    = 10 * time.Second
)

// A refusal is an error that knows its HTTP status.
type refusal struct {
	status int
	reason string
}

func (r *refusal) Error() string { return r.reason }

var (
	errReadOnly  = &refusal{http.StatusForbidden, "this gateway is read-only from other machines"}
	errNotOpened = &refusal{http.StatusNotFound, `this node has not opened that video; run "tdht-node play" with its link`}
)

func statusOf(err error) int {
	var r *refusal
	switch {
	case errors.As(err, &r):
		return r.status
	case errors.Is(err, node.ErrBadLink):
		return http.StatusBadRequest
	case errors.Is(err, node.ErrUnknown), errors.Is(err, node.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, node.ErrBlocked):
		return http.StatusConflict
	case errors.Is(err, node.ErrClosed), errors.Is(err, context.Canceled):
		return http.StatusServiceUnavailable
	}
	return http.StatusUnprocessableEntity
}

// reason words err for a client that is still listening, whose request can
// only have been cancelled from this side.
func reason(err error) string {
	if errors.Is(err, context.Canceled) {
		return "the node is stopping; start it and try again"
	}
	if errors.Is(err, manifest.ErrNoLink) {
		return err.Error() + ", or give the exact title of a video on this node"
	}
	return err.Error()
}

func fail(w http.ResponseWriter, err error) { send(w, statusOf(err), api.Failure{Error: reason(err)}) }

func send[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has left
}

// answer turns f into a route that sends its result or its error as JSON.
func answer[T any](f func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := f(r)
		if err != nil {
			fail(w, err)
			return
		}
		send(w, http.StatusOK, body)
	}
}

// post is answer for a route that takes an api.Request.
func post[T any](f func(context.Context, api.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answer(func(r *http.Request) (none T, err error) {
			req, err := readRequest(w, r)
			if err != nil {
				return none, err
			}
			return f(r.Context(), req)
		})(w, r)
	}
}

// readRequest reads the body to its end, after which the server notices a client leaving.
func readRequest(w http.ResponseWriter, r *http.Request) (req api.Request, err error) {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(bodyTimeout))
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestBody))
	if errors.As(err, new(*http.MaxBytesError)) {
		return req, &refusal{http.StatusRequestEntityTooLarge, "the request is over 256 KiB; send less"}
	}
	if err == nil {
		_ = control.SetReadDeadline(time.Time{})
		if len(data) > 0 {
			err = json.Unmarshal(data, &req)
		}
	}
	if err != nil {
		return req, &refusal{http.StatusBadRequest, "the request is not the expected JSON object: " + err.Error()}
	}
	const maxSeconds = 1e9
	if min(req.AtS, req.DurationS, req.Speed, req.Copies) < 0 || max(req.AtS, req.DurationS) > maxSeconds {
		return req, &refusal{http.StatusBadRequest, "a number in the request is negative or too large"}
	}
	return req, nil
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
