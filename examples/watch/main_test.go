package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/node"
)

func TestTheVideoReachesThePlayer(t *testing.T) {
	loopback := []string{"/ip4/127.0.0.1/udp/0/quic-v1"}
	path, want := filepath.Join(t.TempDir(), "film.bin"), strings.Repeat("a long film ", 100_000)
	if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
		t.Fatal(err)
	}
	origin, err := node.New(t.Context(), node.Config{Dir: t.TempDir(), Listen: loopback})
	if err != nil {
		t.Fatal(err)
	}
	defer origin.Close()
	video, err := origin.Publish(t.Context(), path, node.PublishOptions{})
	if err != nil {
		t.Fatal(err)
	}

	var player strings.Builder
	if err := watch(t.Context(), node.Config{Dir: t.TempDir(), Listen: loopback}, video.Link, &player); err != nil {
		t.Fatal(err)
	}
	if player.String() != want {
		t.Fatalf("the player got %d bytes that differ from the %d published", player.Len(), len(want))
	}
}
