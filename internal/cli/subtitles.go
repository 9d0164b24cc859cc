package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

// saveSubtitles puts v's subtitles beside its file at path, and returns their
// paths. One that cannot be saved is named in a warning.
func (a *app) saveSubtitles(ctx context.Context, c *api.Client, v api.Video, path string, timeout time.Duration) []string {
	paths := []string{}
	for _, name := range v.Subtitles {
		data, err := fetchSubtitle(ctx, c, v.ID, name, timeout)
		target := filepath.Join(filepath.Dir(path), subtitleName(filepath.Base(path), v.Name, name))
		if err == nil {
			target, err = writeBeside(target, data)
		}
		switch {
		case err == nil:
			paths = append(paths, target)
		case ctx.Err() != nil:
			return paths
		case errors.Is(err, context.DeadlineExceeded):
			a.warn("the subtitle %q did not arrive in %s, so it and any after it are not saved; run the command again with a longer --timeout", name, timeout)
			return paths
		default:
			a.warn("the subtitle %q is not saved: %v", name, err)
		}
	}
	return paths
}

func fetchSubtitle(ctx context.Context, c *api.Client, id, name string, timeout time.Duration) ([]byte, error) {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	return c.Attachment(ctx, id, name)
}

// subtitleName names a subtitle so that players find it beside the file saved:
// clip.tr.vtt of clip.mp4, saved as film.mp4, is film.tr.vtt. The publisher chose
// the other two names, so they can give neither the folder nor the file's kind.
func subtitleName(saved, video, subtitle string) string {
	const maxLabel, maxStem = 40, 200
	stem := func(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }
	name := plain.Shorten(stem(saved), maxStem)
	if label := strings.TrimPrefix(stem(subtitle), stem(video)); strings.Trim(label, ". ") != "" {
		name += "." + plain.Shorten(plain.FileName(label, runtime.GOOS), maxLabel)
	}
	return name + ".vtt"
}

// writeBeside writes data to path, or if another file is there to "name.2.vtt" and
// so on. A file that has the same data already will do.
func writeBeside(path string, data []byte) (string, error) {
	ext := filepath.Ext(path)
	for n, next := 2, path; ; n, next = n+1, fmt.Sprintf("%s.%d%s", strings.TrimSuffix(path, ext), n, ext) {
		f, err := os.OpenFile(next, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			if holds(next, data) {
				return next, nil
			}
			continue
		}
		if err == nil {
			_, err = f.Write(data)
			if err = errors.Join(err, f.Close()); err == nil {
				return next, nil
			}
			_ = os.Remove(next)
		}
		return "", fileError("cannot write", next, err)
	}
}

func holds(path string, data []byte) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	there, err := os.ReadFile(path)
	return err == nil && bytes.Equal(there, data)
}
