// Package httpx is what the public gateway and the control API share: how they
// answer, the paths of a video, and what the one tells the other about a request.
package httpx

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/tdht-project/tdht/node"
)

// A Caller is what the node's own listener knows about a request that it passes to
// the gateway. The zero value is a stranger, as everyone is to another program's gateway.
type Caller struct {
	// Direct says that the request came to that listener, where routes have no prefix.
	Direct bool
	// Local says that it came from this machine, and not through a proxy.
	Local bool
	// Owner says that it is local and has the token or the pages' key.
	Owner bool
	// NoPeers says that the listener takes no browsers as peers.
	NoPeers bool
	// Unknown, if set, is the answer about a video that is not offered.
	Unknown error
	// Reword, which a Local caller must have, puts a failure in the words that it knows.
	Reword func(string) string
}

type callerKey struct{}

// WithCaller returns r as coming from c.
func WithCaller(r *http.Request, c Caller) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), callerKey{}, c))
}

// CallerOf returns what WithCaller put in r, or a stranger.
func CallerOf(r *http.Request) Caller {
	c, _ := r.Context().Value(callerKey{}).(Caller)
	return c
}

// A refusal is an error that knows its HTTP status.
type refusal struct {
	status int
	reason string
}

func (r *refusal) Error() string { return r.reason }

// Refuse returns an error for which StatusOf gives status.
func Refuse(status int, reason string) error { return &refusal{status, reason} }

// StatusOf returns the HTTP status for err.
func StatusOf(err error) int {
	var r *refusal
	switch {
	case errors.As(err, &r):
		return r.status
	case errors.Is(err, node.ErrBadLink):
		return http.StatusBadRequest
	case errors.Is(err, node.ErrNoKey), errors.Is(err, node.ErrWrongKey):
		return http.StatusForbidden
	case errors.Is(err, node.ErrUnknown), errors.Is(err, node.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, node.ErrBlocked):
		return http.StatusConflict
	case errors.Is(err, node.ErrClosed), errors.Is(err, context.Canceled):
		return http.StatusServiceUnavailable
	}
	return http.StatusUnprocessableEntity
}

// Reason words err for a client that is still listening, whose request can
// only have been cancelled from this side.
func Reason(err error) string {
	if errors.Is(err, context.Canceled) {
		return "the node is stopping; start it and try again"
	}
	return err.Error()
}

// Send answers with body as JSON.
func Send[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has left
}

// SetCommonHeaders sets what every answer has.
func SetCommonHeaders(h http.Header) {
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
}
