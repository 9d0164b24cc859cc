package convert

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	thumbnailSide = 480
	// thumbnailTime bounds how long publishing waits for one.
	thumbnailTime = 10 * time.Second
)

// Thumbnail returns a frame of the file at path as JPEG: the first key frame past a
// tenth of duration, where titles are over, or else the very first.
func (f FFmpeg) Thumbnail(ctx context.Context, path string, duration unit.MediaTime) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, thumbnailTime)
	defer cancel()
	output := []string{"-map", "0:V:0", "-frames:v", "1", "-vf", scale(thumbnailSide) + ",format=yuvj420p",
		"-c:v", "mjpeg", "-q:v", "5", "-flags", "+bitexact", "-f", "image2pipe", "pipe:1"}
	var err error
	for _, seek := range [][]string{{"-skip_frame", "nokey", "-ss", fmt.Sprintf("%.3f", duration.Duration().Seconds()/10)}, nil} {
		var image []byte
		if image, err = f.output(ctx, slices.Concat(seek, input(path), output)); err == nil && bytes.HasPrefix(image, []byte("\xff\xd8\xff")) {
			return image, nil
		}
	}
	return nil, errors.Join(errors.New("ffmpeg gave no frame"), err)
}
