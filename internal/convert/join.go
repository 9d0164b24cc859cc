package convert

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"

	"github.com/tdht-project/tdht/internal/hls"
	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxJoinedText bounds the segments of one subtitle track, which repeat cues and headers.
const maxJoinedText = 16 * unit.MiB

// anonymous are the names of playlists that say nothing of the video.
var anonymous = strings.Fields("index master main playlist prog_index stream video manifest out output chunklist")

// Join copies the streams of the HLS recording at playlist into one MP4 file in the empty
// folder dir, with its subtitles beside it. ffmpeg sees only files that are written there.
func (f FFmpeg) Join(ctx context.Context, playlist, dir string) (path string, warnings []string, err error) {
	r, err := hls.Open(playlist)
	if err != nil {
		return "", nil, err
	}
	defer r.Close()
	tracks := append([]hls.Track{r.Main}, r.Audio...)
	var inputs []string
	outputs := []string{"-map", "0:V:0?"}
	for i, t := range tracks {
		whole := filepath.Join(dir, fmt.Sprintf(".track%d", i))
		defer os.Remove(whole)
		if err := writeTrack(ctx, t, whole); err != nil {
			return "", nil, err
		}
		inputs = append(inputs, input(whole)...)
		if i == 0 {
			continue
		}
		outputs = append(outputs, "-map", strconv.Itoa(i)+":a:0")
		if base, sure := language.Make(t.Language).Base(); sure == language.Exact {
			outputs = append(outputs, fmt.Sprintf("-metadata:s:a:%d", i-1), "language="+base.ISO3())
		}
	}
	// Separate tracks are in step by their time stamps, which ffmpeg mends only if it may change them.
	if len(tracks) > 1 && !r.Main.Discontinuous {
		outputs = append(outputs, "-copyts", "-avoid_negative_ts", "make_zero")
	}
	name := filepath.Join(dir, joinedName(playlist))
	path = name + ".mp4"
	if _, err := f.write(ctx, slices.Concat(inputs, outputs, []string{"-map", "0:a:u?", "-c", "copy"}), path, func(unit.MediaTime) {}); err != nil {
		return "", nil, err
	}
	warnings = r.Warnings
	taken := map[string]bool{"": true}
	for i, t := range r.Subtitles {
		label := subtitle.Tag(t.Language)
		if taken[label] {
			label = strings.TrimPrefix(fmt.Sprintf("%s.%d", label, i+1), ".")
		}
		taken[label] = true
		if err := writeSubtitle(ctx, t, name+"."+label+".vtt"); err != nil {
			warnings = append(warnings, fmt.Sprintf("its subtitle track %d is left out: %v", i+1, err))
		}
	}
	return path, warnings, nil
}

// joinedName is the playlist's own, or else its folder's.
func joinedName(playlist string) string {
	const limit = 200 // leaves room for a language
	name := strings.TrimSuffix(filepath.Base(playlist), filepath.Ext(playlist))
	if folder := filepath.Base(filepath.Dir(playlist)); slices.Contains(anonymous, strings.ToLower(name)) && filepath.IsLocal(folder) {
		name = folder
	}
	name = strings.TrimLeft(name, ".")
	return cmp.Or(strings.ToValidUTF8(name[:min(len(name), limit)], ""), "video")
}

func writeTrack(ctx context.Context, t hls.Track, path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(t.Copy(ctx, f, ""), f.Close())
}

// writeSubtitle writes each cue once, though it stands in every segment that it spans.
func writeSubtitle(ctx context.Context, t hls.Track, path string) error {
	if t.Size > maxJoinedText {
		return fmt.Errorf("larger than %d MiB", maxJoinedText/unit.MiB)
	}
	var all bytes.Buffer
	if err := t.Copy(ctx, &all, "\n\n"); err != nil {
		return err
	}
	vtt, seen := []byte("WEBVTT\n\n"), map[string]bool{}
	for block := range strings.SplitSeq(strings.ReplaceAll(all.String(), "\r\n", "\n"), "\n\n") {
		if block = strings.TrimSpace(block); strings.Contains(block, "-->") && !seen[block] {
			vtt, seen[block] = append(vtt, block+"\n\n"...), true
		}
	}
	return os.WriteFile(path, vtt, 0o600)
}
