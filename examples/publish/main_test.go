package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdht-project/tdht/node"
)

func TestThePrintedLinkPlays(t *testing.T) {
	loopback := []string{"/ip4/127.0.0.1/tcp/0"}
	path := filepath.Join(t.TempDir(), "film.bin")
	if err := os.WriteFile(path, []byte("a short film"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	printed, out := io.Pipe()
	done := make(chan struct{})
	cfg := node.Config{Dir: t.TempDir(), Listen: loopback}
	go func() {
		defer close(done)
		out.CloseWithError(publish(ctx, cfg, path, out))
	}()
	defer func() { stop(); <-done }()
	link, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}

	viewer, err := node.New(ctx, node.Config{Dir: t.TempDir(), Listen: loopback})
	if err != nil {
		t.Fatal(err)
	}
	defer viewer.Close()
	r, err := viewer.Open(ctx, link)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if got, err := io.ReadAll(r); err != nil || string(got) != "a short film" {
		t.Fatalf("read %q, %v", got, err)
	}
}
