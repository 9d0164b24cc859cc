package node

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// testNode starts a node on loopback, in a folder of its own unless cfg has one.
func testNode(t testing.TB, cfg Config) *Node {
	t.Helper()
	if cfg.Dir == "" {
		cfg.Dir = t.TempDir()
	}
	if cfg.Listen == nil {
		cfg.Listen = []string{"/ip4/127.0.0.1/udp/0/quic-v1"}
	}
	n, err := New(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Error(err)
		}
	})
	return n
}

func noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// publishNoise publishes size bytes that depend on seed, as a video of that duration.
func publishNoise(t testing.TB, n *Node, seed byte, size int, duration time.Duration) (Video, []byte) {
	t.Helper()
	data := noise(seed, size)
	path := filepath.Join(t.TempDir(), "noise.bin")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	v, err := n.Publish(t.Context(), path, PublishOptions{Duration: duration})
	if err != nil {
		t.Fatal(err)
	}
	return v, data
}

// readAt opens a video, and checks that it has want at off.
func readAt(t testing.TB, n *Node, link string, off int, want []byte) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	r, err := n.Open(ctx, link)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer context.AfterFunc(ctx, func() { _ = r.Close() })()
	if _, err := r.Seek(int64(off), io.SeekStart); err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(want))
	if k, err := io.ReadFull(r, got); err != nil {
		progress, _ := n.Progress(link)
		t.Fatalf("read %d of %d bytes: %v (%s)", k, len(want), err, progress.Problem)
	}
	if !bytes.Equal(got, want) {
		t.Fatalf("wrong bytes in the %d at %d", len(want), off)
	}
}
