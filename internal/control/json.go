package control

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
)

const (
	maxRequestBody = 256 << 10
	bodyTimeout    = 10 * time.Second
)

var errReadOnly = httpx.Refuse(http.StatusForbidden, "this gateway is read-only from other machines")

// reason words err for a user of the commands.
func reason(err error) string {
	if errors.Is(err, manifest.ErrNoLink) {
		return err.Error() + ", or give the exact title of a video on this node"
	}
	return advice.Reword(httpx.Reason(err))
}

func fail(w http.ResponseWriter, err error) {
	httpx.Send(w, httpx.StatusOf(err), api.Failure{Error: reason(err)})
}

// answer turns f into a route that sends its result or its error as JSON.
func answer[T any](f func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := f(r)
		if err != nil {
			fail(w, err)
			return
		}
		httpx.Send(w, http.StatusOK, body)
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
		return req, httpx.Refuse(http.StatusRequestEntityTooLarge, "the request is over 256 KiB; send less")
	}
	if err == nil {
		_ = control.SetReadDeadline(time.Time{})
		if len(data) > 0 {
			err = json.Unmarshal(data, &req)
		}
	}
	if err != nil {
		return req, httpx.Refuse(http.StatusBadRequest, "the request is not the expected JSON object: "+err.Error())
	}
	const maxSeconds = 1e9
	if min(req.AtS, req.DurationS, req.Speed, req.Copies) < 0 || max(req.AtS, req.DurationS) > maxSeconds {
		return req, httpx.Refuse(http.StatusBadRequest, "a number in the request is negative or too large")
	}
	return req, nil
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
