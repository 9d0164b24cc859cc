package node

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func awaitStored(t *testing.T, n *Node, v Video, atLeast int64) {
	t.Helper()
	storageWait(t, func() string {
		if got, err := n.Video(v.ID); err != nil || got.StoredBytes < atLeast {
			return fmt.Sprintf("%d of %d bytes are stored: %v", got.StoredBytes, atLeast, err)
		}
		return ""
	})
}

func TestAPinResumesAfterARestartAndOutlivesItsOrigin(t *testing.T) {
	origin := testNode(t, Config{})
	dir := t.TempDir()
	data := []byte(strings.Repeat("a pinned video. ", 200_000))
	if err := errors.Join(
		os.WriteFile(filepath.Join(dir, "clip.mp4"), data, 0o600),
		os.WriteFile(filepath.Join(dir, "clip.en.vtt"), []byte("WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n"), 0o600),
	); err != nil {
		t.Fatal(err)
	}
	v, err := origin.Publish(t.Context(), filepath.Join(dir, "clip.mp4"), PublishOptions{Duration: 10 * time.Second})
	if err != nil {
		t.Fatal(err)
	}

	mirror := testNode(t, Config{DownloadLimit: 100_000})
	if got, err := mirror.Pin(t.Context(), v.Link); err != nil || got.State != StatePinned {
		t.Fatalf("state %q, %v", got.State, err)
	}
	awaitStored(t, mirror, v, 1)
	_ = mirror.Close()
	mirror = testNode(t, Config{Dir: mirror.cfg.Dir})
	awaitStored(t, mirror, v, v.Size)
	if got := mirror.Status().Bytes.FromOrigin; got == 0 || got >= v.Size {
		t.Fatalf("fetched %d of %d bytes after the restart", got, v.Size)
	}

	// A block that rots is noticed when it is read, and the pin fetches it again.
	stored := storedVideo(t, mirror, v)
	f, err := os.OpenFile(filepath.Join(mirror.cfg.Dir, "videos", v.ID, "data"), os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.WriteString("rot"); errors.Join(err, f.Close()) != nil {
		t.Fatal(err)
	}
	if _, err := stored.ReadBlock(0, nil); err == nil {
		t.Fatal("a rotten block was read")
	}
	awaitStored(t, mirror, v, v.Size)
	storageWait(t, func() string {
		if _, err := stored.Attachment(0); err != nil {
			return "the subtitle: " + err.Error()
		}
		return ""
	})

	vanish(origin)
	viewer := testNode(t, Config{})
	mirrored, _ := mirror.Video(v.ID)
	readAt(t, viewer, mirrored.Link, 0, data)
	if text, _, err := viewer.Attachment(t.Context(), v.ID, v.Subtitles[0].Name); err != nil || !strings.Contains(string(text), "Hello") {
		t.Fatalf("the subtitle is %q, %v", text, err)
	}
}

func TestAPinIsNeverEvictedAndOneTooManyIsRefused(t *testing.T) {
	origin, mirror := testNode(t, Config{}), testNode(t, Config{CacheSize: 5 << 20})
	kept, _ := publishNoise(t, origin, 1, 3<<20, 10*time.Second)
	other, data := publishNoise(t, origin, 2, 3<<20, 10*time.Second)
	if _, err := mirror.Pin(t.Context(), kept.Link); err != nil {
		t.Fatal(err)
	}
	_, err := mirror.Pin(t.Context(), other.Link)
	if err == nil || !strings.Contains(err.Error(), "needs 3.1 MiB, the cache holds 5.0 MiB") || len(mirror.Videos()) != 1 {
		t.Fatalf("a pin too many: %v", err)
	}
	awaitStored(t, mirror, kept, kept.Size)
	readAt(t, mirror, other.Link, 0, data)
	if got, _ := mirror.Video(kept.ID); got.State != StatePinned || got.StoredBytes != kept.Size {
		t.Fatalf("the pin is %s, with %d bytes", got.State, got.StoredBytes)
	}

	if err := mirror.Unpin(kept.ID); err != nil {
		t.Fatal(err)
	}
	if _, err := mirror.Pin(t.Context(), other.ID); err != nil {
		t.Fatal(err)
	}
	awaitStored(t, mirror, other, other.Size)
	storageWait(t, func() string {
		if got, _ := mirror.Video(kept.ID); got.State != StateCoded {
			return "the unpinned video is " + string(got.State)
		}
		return ""
	})
	if got, err := origin.Pin(t.Context(), kept.ID); err != nil || got.State != StateOrigin {
		t.Fatalf("pinning at the origin: %q, %v", got.State, err)
	}
}

func TestAPinsAttachmentMayTakeMinutes(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		dir := t.TempDir()
		text := "WEBVTT\n\n00:00.000 --> 00:01.000\n" + strings.Repeat("Hello\n", 200_000) // over two minutes at the limit below
		check(t, errors.Join(
			os.WriteFile(filepath.Join(dir, "clip.bin"), noise(1, 1000), 0o600),
			os.WriteFile(filepath.Join(dir, "clip.vtt"), []byte(text), 0o600)))
		v, err := w.node(Config{UploadLimit: 8000}).Publish(t.Context(), filepath.Join(dir, "clip.bin"), PublishOptions{})
		check(t, err)
		mirror := w.node(Config{})
		_, err = mirror.Pin(t.Context(), v.Link)
		check(t, err)
		time.Sleep(10 * time.Minute)
		if got, err := storedVideo(t, mirror.Node, v).Attachment(0); len(got) < len(text)/2 {
			t.Fatalf("%d of %d bytes: %v", len(got), len(text), err)
		}
	})
}
