package node

import (
	"context"
	"encoding/hex"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/clip"
)

func writeAt(t *testing.T, path string, data []byte, off int) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600)
	check(t, err)
	_, err = f.WriteAt(data, int64(off))
	check(t, errors.Join(err, f.Close()))
}

func holdOpen(t *testing.T, path string) *os.File {
	if runtime.GOOS != "linux" && runtime.GOOS != "windows" {
		t.Skip("this system does not tell who has a file open")
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	check(t, err)
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func TestPublishWaitsForAFileThatIsBeingWritten(t *testing.T) {
	raw := noise(1, 300_000)
	for name, c := range map[string]struct {
		data               []byte
		open, preallocated bool
	}{
		"a video that grows":        {data: clip.MP4},
		"a video being filled":      {data: clip.MP4, preallocated: true},
		"plain bytes, kept open":    {data: raw, open: true},
		"plain bytes, being filled": {data: raw, preallocated: true},
		"nothing yet":               {data: raw[:2], open: true},
	} {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				n, path, third := add(Config{}), filepath.Join(t.TempDir(), "clip"), len(c.data)/3
				writeAt(t, path, c.data[:third], 0)
				if c.preallocated {
					check(t, os.Truncate(path, int64(len(c.data))))
				}
				var held *os.File
				if c.open {
					held = holdOpen(t, path)
				}
				go func() {
					for _, part := range [][2]int{{third, 2 * third}, {2 * third, len(c.data)}} {
						time.Sleep(2 * time.Second)
						writeAt(t, path, c.data[part[0]:part[1]], part[0])
						// The file system's clock has hardly moved.
						check(t, os.Chtimes(path, time.Time{}, time.Now()))
					}
					_ = held.Close()
				}()
				told := 0
				v, err := n.Publish(t.Context(), path, PublishOptions{Waiting: func(string) { told++ }})
				if sum := blake3.Sum256(c.data); err != nil || v.Hash != hex.EncodeToString(sum[:]) || told != 1 || len(v.Warnings) > 0 {
					t.Errorf("published %d of %d bytes, after %d notices: %v, %v", v.Size, len(c.data), told, v.Warnings, err)
				}
				time.Sleep(time.Minute)
			})
		})
	}
}

func TestPublishRefusesByNameAFileThatDoesNotSettle(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		n, path := add(Config{}), filepath.Join(t.TempDir(), "clip")
		refused := func(o PublishOptions) {
			t.Helper()
			if _, err := n.Publish(t.Context(), path, o); err == nil || !strings.Contains(err.Error(), "still being written") || len(n.Videos()) > 0 {
				t.Errorf("got %v", err)
			}
		}
		writeAt(t, path, clip.MP4[:len(clip.MP4)/3], 0)
		f := holdOpen(t, path)
		refused(PublishOptions{Waiting: func(string) {}}) // a download that has stalled

		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go func() {
			for ; ctx.Err() == nil; time.Sleep(time.Second) {
				_, _ = f.Write(clip.MP4)
			}
		}()
		refused(PublishOptions{}) // a recording without end
		stop()
		time.Sleep(time.Second)
	})
}

func TestPublishStartsAgainIfTheFileChangesWhileHashed(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		path, data := filepath.Join(t.TempDir(), "clip"), noise(1, 300_000)
		writeAt(t, path, data[:100_000], 0)
		v, err := add(Config{}).Publish(t.Context(), path, PublishOptions{Progress: func(_, total int64) {
			if total < int64(len(data)) {
				writeAt(t, path, data, 0)
			}
		}})
		if err != nil || v.Size != int64(len(data)) {
			t.Fatalf("published %d bytes: %v", v.Size, err)
		}
	})
}

func TestAFileThatWasJustFinishedIsPublishedAtOnce(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		n, path := add(Config{}), filepath.Join(t.TempDir(), "clip.mp4")
		writeAt(t, path, clip.MP4, 0)
		began := time.Now()
		if _, err := n.Publish(t.Context(), path, PublishOptions{}); err != nil || time.Since(began) > 0 {
			t.Fatalf("it took %v: %v", time.Since(began), err)
		}
	})
}
