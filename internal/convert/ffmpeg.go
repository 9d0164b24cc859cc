package convert

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// demuxers are those that read one file and no other. A playlist or a script that is
	// named like a video is therefore refused.
	demuxers = "mov,matroska,ogg,avi,flv,mpeg,mpegts,asf,wav,w64,flac,mp3,aac,loas,ac3,eac3,dts,mxf,dv,rm,wtv,nut,aiff,caf,ape,wv,amr,gif,ivf,yuv4mpegpipe"
	// silence is how long ffmpeg may report nothing. Moving a large file's index takes minutes.
	silence = 15 * time.Minute
	// keptErrors is how much of the end of ffmpeg's complaints is kept.
	keptErrors = 4096
)

// ErrNoFFmpeg means that ffmpeg is not on PATH.
var ErrNoFFmpeg = errors.New("converting needs ffmpeg, which is not on the node's PATH")

var (
	errKilled   = errors.New("ffmpeg was killed")
	errDiskFull = errors.New("the disk of the data folder is full")
	errSilent   = fmt.Errorf("ffmpeg made no progress for %v", silence)
)

// speaker matches what ffmpeg puts before a complaint: its component, or the file.
var speaker = regexp.MustCompile(`(?m)^(\[[^\]]* @ [0-9a-fx]+\] |file:.*: )+`)

// FFmpeg is the path of the program.
type FFmpeg string

// Find looks for ffmpeg on PATH. Its error says how to get it.
func Find() (FFmpeg, error) {
	path, err := exec.LookPath("ffmpeg")
	if err == nil {
		return FFmpeg(path), nil
	}
	how := "sudo apt install ffmpeg"
	switch runtime.GOOS {
	case "darwin":
		how = "brew install ffmpeg"
	case "windows":
		how = "winget install ffmpeg"
	}
	return "", fmt.Errorf("%w; install it (%s, or from https://ffmpeg.org/download.html) and try again", ErrNoFFmpeg, how)
}

// input returns the arguments that read the file at path, whatever its name.
func input(path string) []string {
	return []string{"-protocol_whitelist", "file", "-format_whitelist", demuxers, "-i", "file:" + path}
}

// run passes ffmpeg's standard output to read, and returns when the process has ended.
// It reports whether ffmpeg complained, which it may do and still succeed.
func (f FFmpeg) run(ctx context.Context, args []string, read func(io.Reader)) (complained bool, err error) {
	cmd := exec.CommandContext(ctx, string(f), slices.Concat([]string{"-nostdin", "-hide_banner", "-v", "error", "-y"}, args)...)
	var complaints tail
	out, in := io.Pipe()
	// A wrapper's children may outlive it, and keep its pipes open.
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = in, &complaints, time.Second
	ended := make(chan error, 1)
	go func() {
		ended <- runBehind(cmd)
		_ = in.Close()
	}()
	read(out)
	_, _ = io.Copy(io.Discard, out)
	err = <-ended
	return len(complaints) > 0, explain(ctx, err, complaints)
}

// explain words the end of a process.
func explain(ctx context.Context, err error, complaints tail) error {
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err == nil:
		return nil
	case !exited:
		return fmt.Errorf("cannot run ffmpeg: %w", err)
	case exit.ExitCode() < 0 || exit.ExitCode() == 255: // by a signal, which it may have caught
		return fmt.Errorf("%w (%w)", errKilled, err)
	case bytes.Contains(complaints, []byte("No space left")):
		return errDiskFull
	case bytes.Contains(complaints, []byte("not on whitelist")):
		return errors.New("it is not a video or sound in one file")
	}
	return fmt.Errorf("ffmpeg failed (%w): %s", err, complaints.last())
}

// write is run for making an MP4 file at path, and tells progress how far it has come.
func (f FFmpeg) write(ctx context.Context, args []string, path string, progress func(unit.MediaTime)) (complained bool, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(silence, func() { cancel(errSilent) })
	defer watchdog.Stop()
	// Without bitexact, the same input would not give the same id.
	output := strings.Fields("-map_chapters -1 -write_tmcd 0 -max_muxing_queue_size 9999 -fflags +bitexact -movflags +faststart -progress pipe:1 -f mp4")
	return f.run(ctx, slices.Concat(args, output, []string{"file:" + path}), func(r io.Reader) {
		for lines := bufio.NewScanner(r); lines.Scan(); {
			watchdog.Reset(silence)
			if text, ok := strings.CutPrefix(lines.Text(), "out_time_us="); ok {
				if us, err := strconv.ParseInt(text, 10, 48); err == nil && us > 0 {
					progress(unit.MediaTime(time.Duration(us) * time.Microsecond))
				}
			}
		}
	})
}

// output returns the start of what ffmpeg prints.
func (f FFmpeg) output(ctx context.Context, args []string) (data []byte, err error) {
	const limit = 8 << 20
	_, err = f.run(ctx, args, func(r io.Reader) { data, _ = io.ReadAll(io.LimitReader(r, limit)) })
	return data, err
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(len(*t)-keptErrors, 0):]
	return len(p), nil
}

// last returns the last few lines as one.
func (t tail) last() string {
	const shown = 3
	lines := slices.Compact(strings.FieldsFunc(speaker.ReplaceAllString(strings.ToValidUTF8(string(t), "?"), ""), func(r rune) bool { return r == '\n' || r == '\r' }))
	if len(lines) == 0 {
		return "it gave no reason"
	}
	return strings.Join(lines[max(len(lines)-shown, 0):], "; ")
}
