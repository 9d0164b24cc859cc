package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
)

// A Client calls the API of one node.
type Client struct {
	// Base is the gateway's URL, with no slash at its end.
	Base string
	// PID names the node's process, where it is known.
	PID string

	token string
	// transport has no proxy and follows no redirect, so the token goes nowhere else.
	transport http.Transport
}

// NewClient returns a client of the gateway at the URL base.
func NewClient(base, token string) *Client {
	return &Client{Base: base, token: token, transport: http.Transport{DisableKeepAlives: true, DisableCompression: true}}
}

// Get reads a route.
func Get[T any](ctx context.Context, c *Client, route string) (T, error) {
	return call[T](ctx, c, route, nil)
}

// Post sends req to a route.
func Post[T any](ctx context.Context, c *Client, route string, req Request) (T, error) {
	return call[T](ctx, c, route, &req)
}

func call[T any](ctx context.Context, c *Client, route string, req *Request) (answer T, err error) {
	body, err := c.send(ctx, route, req)
	if err != nil {
		return answer, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&answer); err != nil {
		return answer, c.lost(ctx, err)
	}
	return answer, nil
}

// Publish publishes the file or folder at req.Path, calling progress meanwhile.
func (c *Client) Publish(ctx context.Context, req Request, progress func(Publishing)) (Videos, error) {
	body, err := c.send(ctx, "publish", &req)
	if err != nil {
		return Videos{}, err
	}
	defer body.Close()
	for lines := json.NewDecoder(body); ; {
		var line Publishing
		switch err := lines.Decode(&line); {
		case err != nil:
			return Videos{}, c.lost(ctx, err)
		case line.Error != "":
			return Videos{}, errors.New(line.Error)
		case line.Result != nil:
			return *line.Result, nil
		}
		progress(line)
	}
}

// Download returns the bytes of an opened video from offset on, fetched in no
// hurry. Reads wait for as long as ctx lasts.
func (c *Client) Download(ctx context.Context, id string, offset int64) (io.ReadCloser, error) {
	return c.send(ctx, fmt.Sprintf("videos/%s/download?offset=%d", id, offset), nil)
}

// Attachment returns a subtitle or poster of an opened video.
func (c *Client) Attachment(ctx context.Context, id, name string) ([]byte, error) {
	body, err := c.send(ctx, "videos/"+id+"/attachment?name="+url.QueryEscape(name), nil)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	data, err := io.ReadAll(body)
	if err != nil {
		return nil, c.lost(ctx, err)
	}
	return data, nil
}

// Stop returns once the node has stopped and its folder is free.
func (c *Client) Stop(ctx context.Context) error {
	body, err := c.send(ctx, "stop", &Request{})
	if err != nil {
		return err
	}
	defer body.Close()
	_, _ = io.Copy(io.Discard, body) // a reset is an end too
	return context.Cause(ctx)
}

// send makes a POST of req, or a GET if it is nil, and returns the body of a success.
func (c *Client) send(ctx context.Context, route string, req *Request) (io.ReadCloser, error) {
	method, body := http.MethodGet, io.Reader(nil)
	if req != nil {
		data, err := json.Marshal(req)
		if err != nil {
			return nil, err
		}
		method, body = http.MethodPost, bytes.NewReader(data)
	}
	r, err := http.NewRequestWithContext(ctx, method, c.Base+Prefix+route, body)
	if err != nil {
		return nil, err
	}
	r.Header.Set("Authorization", "Bearer "+c.token)
	resp, err := c.transport.RoundTrip(r)
	if err != nil {
		return nil, c.lost(ctx, err)
	}
	if resp.StatusCode == http.StatusOK {
		return resp.Body, nil
	}
	defer resp.Body.Close()
	var failure Failure
	if json.NewDecoder(resp.Body).Decode(&failure) != nil || failure.Error == "" {
		return nil, fmt.Errorf("the node at %s answered %s; if it is an older version, end its process (pid %s) and start it again", c.Base, resp.Status, c.PID)
	}
	return nil, errors.New(failure.Error)
}

func (c *Client) lost(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return fmt.Errorf("the node at %s stopped answering (%w); run the command again", c.Base, err)
}
