package node

import (
	"io"
	"strings"
	"testing"
	"time"
)

func TestReadAheadFollowsTheViewer(t *testing.T) {
	const length, bitrate = 300, 16 << 10 // in seconds, and bytes a second
	for name, c := range map[string]struct {
		limit, stay time.Duration
		least, most int64 // seconds fetched
	}{
		"just after a jump": {0, 2 * time.Second, 5, 20},
		"once settled":      {0, time.Minute, 200, 220},
		"with a limit":      {10 * time.Second, time.Minute, 10, 20},
	} {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				origin, viewer := add(Config{}), add(Config{ReadAhead: c.limit})
				v, _ := publishNoise(t, origin.Node, 1, length*bitrate, length*time.Second)
				r, err := viewer.Open(t.Context(), v.Link)
				if err != nil {
					t.Fatal(err)
				}
				defer r.Close()
				if _, err := r.Seek(100*bitrate, io.SeekStart); err != nil {
					t.Fatal(err)
				}
				if _, err := io.CopyN(io.Discard, r, bitrate); err != nil {
					t.Fatal(err)
				}
				time.Sleep(c.stay)
				if got := viewer.Status().Bytes.FromOrigin / bitrate; got < c.least || got > c.most {
					t.Errorf("fetched %d s, want %d to %d", got, c.least, c.most)
				}
			})
		})
	}
}

func TestTooShortAReadAheadIsRefused(t *testing.T) {
	for _, limit := range []time.Duration{-time.Minute, time.Second} {
		if _, err := New(t.Context(), Config{Dir: t.TempDir(), Offline: true, ReadAhead: limit}); err == nil || !strings.Contains(err.Error(), "at least 5s") {
			t.Errorf("%v: %v", limit, err)
		}
	}
}
