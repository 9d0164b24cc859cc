// Package demo runs a swarm of real nodes on loopback and records who supplied whom.
package demo

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"sync"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/daemon"
	"github.com/tdht-project/tdht/node"
)

// A Swarm is an origin and its viewers, each with a temporary folder.
type Swarm struct {
	// Video is what the origin published.
	Video node.Video

	dir string

	mu      sync.Mutex
	members []*member // the origin first
}

type member struct {
	name string
	node *node.Node
	stop func() error
	// from is bytes by supplier. It outlasts the partnerships that it is read from.
	from map[string]int64
}

// Start publishes file, or the built-in clip if file is empty, on a new origin.
func Start(ctx context.Context, file string) (*Swarm, error) {
	dir, err := os.MkdirTemp("", "tdht-demo-")
	if err != nil {
		return nil, fmt.Errorf("cannot make the demo's folder: %w; set TMPDIR to one you can write", err)
	}
	s := &Swarm{dir: dir}
	if err := s.publish(ctx, file); err != nil {
		_ = s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Swarm) publish(ctx context.Context, file string) error {
	var opts node.PublishOptions
	if file == "" {
		file, opts.Title = filepath.Join(s.dir, "clip.mp4"), "Demo clip"
		if err := os.WriteFile(file, clip.MP4, 0o600); err != nil {
			return err
		}
	}
	origin, err := s.add(ctx, "origin")
	if err != nil {
		return err
	}
	s.Video, err = origin.Publish(ctx, file, opts)
	return err
}

func (s *Swarm) config(name string) node.Config {
	return node.Config{Dir: filepath.Join(s.dir, name), Listen: []string{"/ip4/127.0.0.1/tcp/0"}}
}

func (s *Swarm) add(ctx context.Context, name string) (*node.Node, error) {
	n, err := node.New(ctx, s.config(name))
	if err == nil {
		s.enrol(name, n, n.Close)
	}
	return n, err
}

func (s *Swarm) enrol(name string, n *node.Node, stop func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.members = append(s.members, &member{name, n, stop, map[string]int64{}})
}

// Join adds a node with a gateway, for the user, and returns its watch page.
func (s *Swarm) Join(ctx context.Context) (c *api.Client, page string, err error) {
	d, err := daemon.Start(ctx, config.Settings{Node: s.config("you"), HTTP: "127.0.0.1:0"}, daemon.Options{Swarm: s.Describe})
	if err != nil {
		return nil, "", err
	}
	s.enrol("you", d.Node, d.Close)
	playing, err := api.Post[api.Playing](ctx, d.Client, "play", api.Request{Link: s.Video.Link})
	return d.Client, playing.Page, err
}

// Describe returns who has supplied whom so far, by the nodes' own counts.
func (s *Swarm) Describe() *api.Swarm {
	s.mu.Lock()
	defer s.mu.Unlock()
	names := map[string]string{}
	for _, m := range s.members {
		names[m.node.PeerID()] = m.name
	}
	out := &api.Swarm{Video: s.Video.ID, Size: s.Video.Size}
	for _, m := range s.members {
		status := m.node.Status()
		for _, p := range status.Partners {
			if name, ours := names[p.PeerID]; ours && p.Video == s.Video.ID && p.Received > m.from[name] {
				m.from[name] = p.Received
			}
		}
		out.Members = append(out.Members, api.Member{Name: m.name, Uploaded: status.Bytes.Uploaded, From: maps.Clone(m.from)})
	}
	return out
}

// Close stops every node and removes their folders.
func (s *Swarm) Close() error {
	s.mu.Lock()
	members := s.members
	s.members = nil
	s.mu.Unlock()
	errs := make([]error, len(members))
	var stopping sync.WaitGroup
	for i, m := range members {
		stopping.Go(func() { errs[i] = m.stop() })
	}
	stopping.Wait()
	return errors.Join(append(errs, os.RemoveAll(s.dir))...)
}
