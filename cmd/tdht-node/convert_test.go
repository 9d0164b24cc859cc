package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/testenv"
	"github.com/tdht-project/tdht/internal/unit"
)

const englishLine = "1\n00:00:00,100 --> 00:00:00,900\nEnglish line\n"

// sample returns the content of a file that internal/media/testdata/make-tracks.sh makes.
func sample(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join(testenv.Module(t), "internal", "media", "testdata", "tracks", name))
	must(t, err)
	return data
}

// startWithPath starts the node with dir as its whole PATH.
func (m *machine) startWithPath(dir string) *machine {
	m.proc = m.command("run")
	m.proc.Env = append(m.proc.Env, "PATH="+dir)
	must(m.t, m.proc.Start())
	eventually(m.t, "the node runs", func() bool { _, err := api.Connect(m.dir); return err == nil })
	return m
}

func hasWarning(v api.Video, texts ...string) bool {
	return slices.ContainsFunc(v.Warnings, func(w string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(w, text) })
	})
}

func TestTracksAreKnownWithoutFFmpeg(t *testing.T) {
	t.Parallel()
	origin, viewer := newMachine(t).startWithPath(t.TempDir()), newMachine(t).start()
	dir := t.TempDir()
	path := writeFile(t, dir, "film.mkv", sample(t, "film.mkv"))
	writeFile(t, dir, "Spanish.srt", []byte(englishLine))
	film := ask[api.Video](origin, "publish", path)
	if !slices.Equal(film.Codecs, []string{"avc1.64000A", "ac-3", "pcm"}) || film.Height != 48 || film.Poster == "" || !film.Convertible ||
		len(film.Warnings) != 1 || !hasWarning(film, "AC-3", "--convert") {
		t.Errorf("published %+v", film)
	}
	var texts []byte
	for _, url := range ask[api.Playing](viewer, "play", film.Link).Subtitles {
		texts = append(texts, fetch(t, url)...)
	}
	for _, want := range []string{"English line", "<i>One</i>", "line:0\nÉté"} {
		if !bytes.Contains(texts, []byte(want)) {
			t.Errorf("no subtitle has %q: %s", want, texts)
		}
	}

	song := origin.publish("song.flac", sample(t, "song.flac"))
	ask[api.Playing](viewer, "play", song.Link)
	for _, v := range ask[api.Videos](viewer, "ls").Videos {
		if v.ID == song.ID && (v.ContentType != "audio/flac" || v.DurationS != 2 || v.DurationAssumed || v.Poster == "") {
			t.Errorf("the viewer has %+v", v)
		}
	}

	hls := t.TempDir()
	writeFile(t, hls, "0.ts", sample(t, "broadcast.ts"))
	for _, path := range []string{writeFile(t, hls, "index.m3u8", []byte("#EXTM3U\n#EXT-X-VERSION:3\n0.ts\n")), hls} {
		if _, stderr, status := origin.run("publish", path); status != 0 || !strings.Contains(stderr, `warning: "index.m3u8" is an HLS`) || !strings.Contains(stderr, "--convert") {
			t.Errorf("%s: status %d, errors %q", path, status, stderr)
		}
	}

	stdout, stderr, status := origin.run("publish", "--convert", path)
	if status != 1 || !strings.Contains(stdout, film.ID) || !strings.Contains(stderr, "install ffmpeg") || !strings.Contains(stderr, "AC-3") {
		t.Errorf("--convert: status %d, output %q, errors %q", status, stdout, stderr)
	}
}

// renditionsOf fetches the renditions of v, and describes the tracks that they really have.
func renditionsOf(viewer *machine, v api.Video) (described []string) {
	ask[api.Playing](viewer, "play", v.Link)
	for _, r := range v.Renditions {
		data := fetch(viewer.t, ask[api.Playing](viewer, "play", r.ID).URL)
		var words []string
		for _, t := range media.Inspect(bytes.NewReader(data), unit.Bytes(len(data))).Tracks {
			if t.Kind == media.Video {
				words = append(words, fmt.Sprintf("%s %dx%d", t.Codec[:7], t.Width, t.Height))
			} else {
				words = append(words, strings.TrimSpace(fmt.Sprintf("%s %dch %s", t.Codec, t.Channels, t.Language)))
			}
		}
		described = append(described, strings.Join(words, ", "))
	}
	return described
}

func TestConvert(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	made := filepath.Join(dir, "made.mkv")
	ffmpeg(t, append(strings.Fields("-f lavfi -i testsrc2=s=1440x810:r=4:d=1 -f lavfi -i anullsrc=cl=5.1(side):d=1 -f lavfi -i sine=d=1 -map 0 -map 1 -map 2 "+
		"-c:v libx264 -preset ultrafast -c:a:0 ac3 -c:a:1 aac -metadata:s:a:0 language=eng -metadata:s:a:1 language=fre"), made)...)
	// To ffmpeg this name is an option, a protocol and a pattern.
	path := filepath.Join(dir, "-i concat:a|b%d.mkv")
	if runtime.GOOS == "windows" {
		path = filepath.Join(dir, "-i b%d.mkv")
	}
	must(t, os.Rename(made, path))
	origin, viewer := newMachine(t).start(), newMachine(t).start()

	before := ask[api.Video](origin, "publish", path)
	v := ask[api.Video](origin, "publish", "--convert", path)
	want := []string{
		"avc1.42 1440x810, mp4a.40.2 6ch en, mp4a.40.2 1ch fr", // Only a copy has that profile.
		"avc1.64 1280x720, mp4a.40.2 2ch en, mp4a.40.2 1ch fr",
		"avc1.64 640x360, mp4a.40.2 2ch en, mp4a.40.2 1ch fr",
	}
	if got := renditionsOf(viewer, v); !slices.Equal(got, want) || v.ID != before.ID || len(v.Warnings) > 0 || v.Convertible {
		t.Errorf("renditions %q\nwant %q\nof %+v", got, want, v)
	}
	if !strings.HasSuffix(before.Poster, ".jpg") {
		t.Errorf("the thumbnail is %q", before.Poster)
	}
	if again := ask[api.Video](origin, "publish", path); len(again.Renditions) != 3 || len(again.Warnings) > 0 || len(ask[api.Videos](origin, "ls").Videos) != 1 {
		t.Errorf("published again: %+v", again)
	}

	// A playlist that is not known for one must not be followed either.
	writeFile(t, dir, "other.ts", sample(t, "broadcast.ts"))
	script := writeFile(t, dir, "script.mp4", []byte("ffconcat version 1.0\nfile other.ts\n"))
	if _, stderr, status := origin.run("publish", "--convert", script); status != 1 || !strings.Contains(stderr, "not a video or sound in one file") {
		t.Errorf("a script: status %d, errors %q", status, stderr)
	}
}

func TestConvertJoinsHLS(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "Lecture")
	must(t, os.Mkdir(dir, 0o700))
	ffmpeg(t, append(strings.Fields("-f lavfi -i testsrc2=s=64x48:r=5:d=3 -f lavfi -i sine=d=3 -map 0 -map 1 -c:v libx264 -g 5 -c:a aac -hls_time 1 -hls_playlist_type vod "+
		"-master_pl_name master.m3u8 -var_stream_map"), "v:0,agroup:a a:0,agroup:a,language:de", filepath.Join(dir, "v%v", "index.m3u8"))...)
	origin := newMachine(t).start()
	ask[api.Videos](origin, "publish", dir) // as clips, which the joined video replaces
	all := ask[api.Videos](origin, "publish", "--convert", dir)
	if len(all.Videos) != 1 || len(all.Skipped) > 0 || len(all.Collections[0].Videos) != 1 {
		t.Fatalf("published %+v", all)
	}
	v := all.Videos[0]
	if v.Name != "Lecture.mp4" || v.DurationS < 2.9 || v.DurationS > 3.5 || len(v.Codecs) != 2 || len(v.Warnings) > 0 || all.Collections[0].Videos[0].Path != v.Name {
		t.Errorf("joined %+v in %+v", v, all.Collections)
	}
	if again := ask[api.Video](origin, "publish", "--convert", filepath.Join(dir, "master.m3u8")); again.ID != v.ID {
		t.Errorf("its playlist gives %s, and its folder %s", again.ID, v.ID)
	}
	origin.refuses("outside the playlist's folder", "publish", "--convert",
		writeFile(t, filepath.Join(dir, "v0"), "up.m3u8", []byte("#EXTM3U\n#EXT-X-VERSION:3\n../v1/index0.ts\n")))
}

func TestAPrivateUploadIsConvertedPrivately(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "ffmpeg")
	origin, viewer, stranger := newMachine(t).start(), newMachine(t).start(), newMachine(t).start()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, data := range map[string][]byte{"Trip/phone.mp4": sample(t, "phone.mp4"), "Trip/Subs/French.srt": []byte(englishLine)} {
		w, err := form.CreateFormFile("file", name)
		must(t, err)
		_, _ = w.Write(data)
	}
	must(t, form.Close())
	req, err := http.NewRequestWithContext(t.Context(), http.MethodPost, origin.ready.HTTP+api.Prefix+"upload?convert=1&private=1", &body)
	must(t, err)
	req.Header = http.Header{"Content-Type": {form.FormDataContentType()}, "Authorization": {"Bearer " + api.Token(origin.dir)}}
	resp, err := http.DefaultClient.Do(req)
	must(t, err)
	defer resp.Body.Close()
	var uploaded api.Videos
	must(t, json.NewDecoder(resp.Body).Decode(&uploaded))
	if len(uploaded.Videos) != 1 || len(uploaded.Videos[0].Subtitles) != 2 || !uploaded.Videos[0].Conversion.Active() {
		t.Fatalf("uploaded %+v", uploaded)
	}
	v := origin.converted()
	if got := renditionsOf(viewer, v); !slices.Equal(got, []string{"avc1.64 64x48, mp4a.40.2 1ch en"}) || v.Conversion.Progress != 1 {
		t.Fatalf("renditions %q of %+v", got, v)
	}
	withoutKey, _, _ := strings.Cut(v.Link, "#")
	ask[api.Ref](stranger, "pin", withoutKey)
	stranger.refuses("key", "play", v.Renditions[0].ID)
	must(t, filepath.WalkDir(origin.dir, func(path string, _ fs.DirEntry, err error) error {
		if data, _ := os.ReadFile(path); bytes.Contains(data, []byte("ftypisom")) || bytes.Contains(data, []byte("JFIF")) {
			t.Errorf("%s is not encrypted", path)
		}
		return err
	}))
}

// converted waits for the conversion of the node's one video to end.
func (m *machine) converted() (v api.Video) {
	eventually(m.t, "the conversion ends", func() bool {
		v = ask[api.Videos](m, "ls").Videos[0]
		return !v.Conversion.Active()
	})
	return v
}

// stuckFFmpeg is ffmpeg, except that while the file "stuck" is beside it, it reports
// a second of the full-size rendition and then waits.
const stuckFFmpeg = `#!/bin/sh
PATH=%q
case "$*" in *full.mp4) if [ -e "${0%%/*}/stuck" ]; then
	echo $$ >"${0%%/*}/pid"; echo out_time_us=1000000; exec sleep 600
fi; esac
exec ffmpeg "$@"
`

func TestAnInterruptedConversionLosesNothing(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux does ffmpeg die with the node")
	}
	path, bin := filepath.Join(t.TempDir(), "old.avi"), t.TempDir()
	ffmpeg(t, "-f", "lavfi", "-i", "testsrc2=s=500x400:r=2:d=2", path)
	must(t, os.WriteFile(filepath.Join(bin, "ffmpeg"), fmt.Appendf(nil, stuckFFmpeg, os.Getenv("PATH")), 0o700))
	stuck := writeFile(t, bin, "stuck", nil)
	origin := newMachine(t).startWithPath(bin)
	c, err := api.Connect(origin.dir)
	must(t, err)
	id := ask[api.Video](origin, "publish", path).ID

	begin := func() (pid int) {
		_ = os.Remove(filepath.Join(bin, "pid"))
		_, err := api.Post[api.Conversion](t.Context(), c, "convert", api.Request{Link: id})
		must(t, err)
		eventually(t, "ffmpeg is half way", func() bool {
			text, _ := os.ReadFile(filepath.Join(bin, "pid"))
			pid, _ = strconv.Atoi(strings.TrimSpace(string(text)))
			job := ask[api.Videos](origin, "ls").Videos[0].Conversion
			return pid > 0 && job.Making == "full size" && job.Progress >= 0.5
		})
		return pid
	}
	awaitEnd := func(pid int) {
		eventually(t, "ffmpeg ends", func() bool {
			stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
			return err != nil || bytes.Contains(stat, []byte(") Z "))
		})
	}

	process, err := os.FindProcess(begin())
	must(t, err)
	must(t, process.Kill())
	if v := origin.converted(); v.Conversion.State != api.Failed || !strings.Contains(v.Conversion.Error, "killed") || len(v.Renditions) != 1 {
		t.Errorf("after ffmpeg was killed: %+v", v)
	}
	pid := begin()
	if job, err := api.Post[api.Conversion](t.Context(), c, "convert/cancel", api.Request{Link: id}); err != nil || job.State != api.Cancelled {
		t.Errorf("cancelling: %+v, %v", job, err)
	}
	awaitEnd(pid)
	pid = begin()
	origin.kill()
	awaitEnd(pid)

	must(t, os.Remove(stuck))
	v := ask[api.Video](origin.start(), "publish", "--convert", path)
	if left := names(t, filepath.Join(origin.dir, "incomplete")); v.ID != id || len(v.Renditions) != 2 || len(left) > 0 {
		t.Errorf("at last %+v, leaving %q", v, left)
	}
}
