//go:build slow

package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

func TestOver4GiBArrivesExact(t *testing.T) {
	t.Parallel()
	const size = 4<<30 + 12345
	source, err := os.Create(filepath.Join(t.TempDir(), "large.bin"))
	must(t, err)
	// The rest is a hole. These marks would move if an offset lost its high bits.
	for i, at := range []int64{0, 2<<30 - 50, 4<<30 - 50, size - 103} {
		_, err := source.WriteAt(noise(100+i), at)
		must(t, err)
	}
	// A file with holes that is open for writing would be taken for a download.
	must(t, source.Close())
	source, err = os.Open(source.Name())
	must(t, err)
	defer source.Close()
	v := ask[api.Video](newMachine(t).start(), "publish", source.Name(), "--duration", "1h")
	// A small cache makes the window move, and spares the disk a second copy.
	viewer := newMachine(t).start("--cache-size", "256MB")
	out := filepath.Join(t.TempDir(), "out.bin")
	if text, err := viewer.command("get", v.Link, "-o", out).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	got, err := os.Open(out)
	must(t, err)
	defer got.Close()
	a, b := make([]byte, 1<<20), make([]byte, 1<<20)
	for at := int64(0); at < size; at += int64(len(a)) {
		n, _ := io.ReadFull(source, a)
		if m, _ := io.ReadFull(got, b); n == 0 || !bytes.Equal(a[:n], b[:m]) {
			t.Fatalf("the files differ in the MiB at %d", at)
		}
	}
}

func TestLongMP4WithItsIndexLastStartsEarly(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	short, film := filepath.Join(dir, "short.mp4"), filepath.Join(dir, "film.mp4")
	ffmpeg(t, "-f", "lavfi", "-i", "testsrc2=size=640x360:rate=24", "-f", "lavfi", "-i", "sine=sample_rate=48000", "-t", "8",
		"-c:v", "libx264", "-preset", "veryfast", "-g", "48", "-b:v", "1200k", "-c:a", "aac", short)
	ffmpeg(t, "-stream_loop", "899", "-i", short, "-c", "copy", film) // ffmpeg writes the index last
	origin, viewer := newMachine(t).start("--upload-limit", "1MB/s"), newMachine(t).start()
	v := ask[api.Video](origin, "publish", film)
	if v.DurationS < 7199 {
		t.Fatalf("the film lasts %.0f s", v.DurationS)
	}
	b.open(ask[api.Playing](viewer, "play", v.Link).Page)
	b.until(`video.readyState >= video.HAVE_CURRENT_DATA && video.getVideoPlaybackQuality().totalVideoFrames > 0`)
	fetched := viewer.received()
	t.Logf("the first frame came after %d of %d bytes (%.2f%%)", fetched, v.Size, 100*float64(fetched)/float64(v.Size))
	if fetched >= v.Size/100 {
		t.Error("that is not under 1%")
	}
}

func TestPageOutlastsAnAbsentOrigin(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	origin, viewer := newMachine(t).start("--upload-limit", "20kB/s"), newMachine(t).start()
	page := ask[api.Playing](viewer, "play", origin.publish("clip.mp4", clip.MP4).Link).Page
	origin.kill()
	b.open(page)
	b.until(`page.includes("Nobody")`)
	// A failed request stands in for the 504, which takes half a minute to come.
	b.script(`video.src += "/missing"`)
	b.until(`page.includes("is not arriving") && page.includes("This page keeps trying")`)
	b.looksRight("watch-unavailable")
	origin.restart()
	b.until(playing + ` && $("#notice").hidden`)
}
