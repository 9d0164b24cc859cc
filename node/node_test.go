package node

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"go.uber.org/goleak"

	"github.com/tdht-project/tdht/internal/clip"
)

func TestReaderConforms(t *testing.T) {
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	for _, size := range []int{1, 4095, 4096, 4097, 300_000} {
		v, data := publishNoise(t, origin, 1, size, time.Minute)
		r, err := viewer.Open(t.Context(), v.Link)
		if err != nil {
			t.Fatal(err)
		}
		if err := iotest.TestReader(r, data); err != nil {
			t.Errorf("%d bytes: %.200v", size, err)
		}
		_ = r.Close()
	}
}

func TestCloseLeaksNothing(t *testing.T) {
	// The first node of a process starts some goroutines that libraries share.
	_ = testNode(t, Config{}).Close()
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	for _, addr := range []string{"/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0"} {
		origin, viewer := testNode(t, Config{Listen: []string{addr}}), testNode(t, Config{Listen: []string{addr}})
		v, data := publishNoise(t, origin, 1, 4<<20, time.Minute)
		readAt(t, viewer, v.Link, 0, data)
		if _, err := viewer.Open(t.Context(), v.Link); err != nil { // left open
			t.Fatal(err)
		}
		if err := errors.Join(viewer.Close(), origin.Close()); err != nil {
			t.Fatal(err)
		}
		if _, err := viewer.Open(t.Context(), v.Link); !errors.Is(err, ErrClosed) {
			t.Errorf("Open after Close: %v", err)
		}
	}
}

func TestAnIDLeadsToItsLinksPeersAfterARestart(t *testing.T) {
	origin, cfg := testNode(t, Config{}), Config{Dir: t.TempDir()}
	v, data := publishNoise(t, origin, 1, 8<<20, time.Hour)
	viewer := testNode(t, cfg)
	readAt(t, viewer, v.Link, 0, data[:100])
	if _, err := New(t.Context(), cfg); !errors.Is(err, ErrLocked) {
		t.Errorf("a second node on the folder: %v", err)
	}
	_ = viewer.Close()

	viewer = testNode(t, cfg)
	readAt(t, viewer, v.ID, 7<<20, data[7<<20:])
	if partners := viewer.Status().Partners; len(partners) != 1 || partners[0].Via != "link" {
		t.Errorf("partners: %+v", partners)
	}
}

func TestPublishFolderOrdersRelatesAndReports(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string][]byte{
		"ep10.mp4": clip.MP4, "ep2.mp4": clip.MP4, "ep1": clip.MP4, "notes.txt": []byte("no video"),
		"ep2.tr.SRT": []byte("1\n00:00:01,000 --> 00:00:02,000\nMerhaba\n"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	f, err := origin.PublishFolder(t.Context(), dir, PublishOptions{})
	if err != nil || len(f.Videos) != 3 || len(f.Skipped) != 1 || f.Skipped[0].Name != "notes.txt" {
		t.Fatalf("%+v, %v", f, err)
	}
	second, err := viewer.Resolve(t.Context(), f.Videos[1].Link)
	if err != nil || second.Name != "ep2.mp4" || second.DurationAssumed || !strings.Contains(second.Related[0], f.Videos[2].ID) {
		t.Fatalf("%+v, %v", second, err)
	}
	if text, _, err := viewer.Attachment(t.Context(), second.ID, second.Subtitles[0].Name); !bytes.Contains(text, []byte("Merhaba")) {
		t.Errorf("the subtitle is %q, %v", text, err)
	}
}

func TestErrorsCanBeToldApart(t *testing.T) {
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	v, _ := publishNoise(t, origin, 1, 100, time.Second)
	if err := origin.Remove(v.ID); err != nil {
		t.Fatal(err)
	}
	errOf := func(_ Video, err error) error { return err }
	for want, err := range map[error]error{
		ErrBadLink:     errOf(viewer.Resolve(t.Context(), v.Link[:len(v.Link)-3])),
		ErrNotFound:    errOf(viewer.Resolve(t.Context(), v.Link)),
		ErrUnknown:     errOf(viewer.Video(v.Link)),
		fs.ErrNotExist: errOf(origin.Publish(t.Context(), filepath.Join(t.TempDir(), "none"), PublishOptions{})),
	} {
		if !errors.Is(err, want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line that matches %v", err, want)
		}
	}
}
