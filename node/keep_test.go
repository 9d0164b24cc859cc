package node

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func restarted(t testing.TB, n *Node) *Node {
	t.Helper()
	check(t, n.Close())
	return testNode(t, n.cfg)
}

// publishFrom writes data to clip.bin in a new folder, and publishes it.
func publishFrom(t testing.TB, n *Node, data []byte, copied bool) (Video, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "clip.bin")
	check(t, os.WriteFile(path, data, 0o600))
	v, err := n.Publish(t.Context(), path, PublishOptions{Duration: time.Second, Copy: copied})
	check(t, err)
	return v, path
}

func TestACopyOutlastsEverythingButRemove(t *testing.T) {
	t.Parallel()
	data := noise(1, 200_000)
	for name, later := range map[string]func(t *testing.T, n *Node, v Video, path string) *Node{
		"published in place": func(t *testing.T, n *Node, _ Video, path string) *Node {
			_, err := n.Publish(t.Context(), path, PublishOptions{Duration: time.Second})
			check(t, err)
			return n
		},
		"pinned, unpinned and crowded out": func(t *testing.T, n *Node, v Video, _ string) *Node {
			_, err := n.Pin(t.Context(), v.ID)
			check(t, errors.Join(err, n.Unpin(v.ID)))
			n.cfg.CacheSize = 1
			return restarted(t, n)
		},
		"blocked": func(t *testing.T, n *Node, v Video, path string) *Node {
			expectBlocked(t, n.Block, v.ID, v.ID)
			n = restarted(t, n)
			_, err := n.Publish(t.Context(), path, PublishOptions{Duration: time.Second})
			if _, unserved := n.Open(t.Context(), v.ID); !errors.Is(err, ErrBlocked) || !errors.Is(unserved, ErrBlocked) || len(n.Videos()) > 0 {
				t.Fatalf("publishing: %v; opening: %v; listed: %v", err, unserved, n.Videos())
			}
			expectBlocked(t, n.Unblock, v.ID)
			return n
		},
		"unblocked just before a crash": func(t *testing.T, n *Node, v Video, _ string) *Node {
			expectBlocked(t, n.Block, v.ID, v.ID)
			check(t, n.store.SaveState(blockedState, []byte(blockedHeader)))
			return restarted(t, n)
		},
		"entry and spare deleted": func(t *testing.T, n *Node, v Video, _ string) *Node {
			check(t, n.Close())
			dir := filepath.Join(n.cfg.Dir, "videos", v.ID)
			check(t, errors.Join(os.Remove(filepath.Join(dir, "entry")), os.Remove(filepath.Join(dir, "spare"))))
			return testNode(t, n.cfg)
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := testNode(t, Config{})
			v, path := publishFrom(t, n, data, true)
			n = later(t, n, v, path)
			check(t, os.Remove(path))
			n = restarted(t, n)
			if got, err := n.Video(v.ID); err != nil || got.State != StateOrigin || got.StoredBytes != v.Size || got.Problem != "" {
				t.Fatalf("%s with %d bytes: %q, %v", got.State, got.StoredBytes, got.Problem, err)
			}
			readAt(t, n, v.ID, 0, data)
		})
	}
}

func TestRemoveDeletesTheCopyOfABlockedVideo(t *testing.T) {
	t.Parallel()
	n := testNode(t, Config{})
	v, _ := publishFrom(t, n, noise(1, 1000), true)
	expectBlocked(t, n.Block, v.ID, v.ID)
	check(t, n.Remove(v.ID))
	expectBlocked(t, n.Unblock, v.ID)
	if left, _ := filepath.Glob(filepath.Join(n.cfg.Dir, "*", v.ID)); len(left) > 0 || !errors.Is(n.Remove(v.ID), ErrUnknown) {
		t.Fatalf("%v is left", left)
	}
}

func TestADescriptionSaysThatTheFileIsMissing(t *testing.T) {
	t.Parallel()
	n := testNode(t, Config{})
	v, path := publishFrom(t, n, noise(1, 1000), false)
	check(t, os.Remove(path))
	if got, _ := restarted(t, n).Video(v.ID); !strings.Contains(got.Problem, `clip.bin" is missing`) {
		t.Fatalf("the problem is %q", got.Problem)
	}
}
