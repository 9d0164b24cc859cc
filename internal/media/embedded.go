package media

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// maxPacket bounds one cue. Those of typeset ASS hold drawings.
	maxPacket = unit.MiB
	// maxText bounds the packets of all text tracks together.
	maxText = 128 * unit.MiB
	// packetCost is counted for each packet besides its data.
	packetCost = 64
)

var (
	errTextTooLarge = errors.New("it is too large")
	pictureCodecs   = map[string]string{"pgs": "PGS", "vobsub": "VobSub", "dvbsub": "DVB"}
)

// textTrack is a subtitle track that can be turned into WebVTT.
type textTrack struct {
	subtitle.Track
	index  int // among Contents.Tracks
	forced bool
	// room is what is left of maxText, and is shared by a file's tracks.
	room *unit.Bytes
	// err says why the track is left out.
	err error
}

// addText notes that the track added last is text.
func (c *Contents) addText(packing subtitle.Packing) *textTrack {
	t := &textTrack{Track: subtitle.Track{Packing: packing}, index: len(c.Tracks) - 1, room: new(maxText)}
	if len(c.texts) > 0 {
		t.room = c.texts[0].room
	}
	c.texts = append(c.texts, t)
	return t
}

// add keeps data, which must be the caller's to give.
func (t *textTrack) add(start, end unit.MediaTime, data []byte) {
	if *t.room -= unit.Bytes(len(data)) + packetCost; *t.room < 0 {
		t.err, t.Packets = errTextTooLarge, nil
	} else if t.err == nil {
		t.Packets = append(t.Packets, subtitle.Packet{Start: start.Duration(), End: end.Duration(), Data: data})
	}
}

// Extract returns the text tracks as WebVTT, and then the cover. In Matroska it
// visits every block's header. A warning names each track that is left out.
func (c *Contents) Extract(ctx context.Context, video string) (found []Sidecar, warnings []string) {
	names := newNamer(video)
	found, warnings = c.subtitles(ctx, names)
	if unread := c.unreadSubtitles(); unread != "" {
		warnings = append(warnings, unread)
	}
	if contentType, err := imageType(c.cover); err == nil {
		found = append(found, names.poster(contentType, c.cover))
	}
	return found, warnings
}

func (c *Contents) subtitles(ctx context.Context, names namer) (found []Sidecar, warnings []string) {
	if len(c.texts) == 0 {
		return nil, nil
	}
	if !c.readTexts(ctx) {
		warnings = append(warnings, "a part of it cannot be read, so its subtitles may lack some lines")
	}
	for _, t := range c.texts {
		if ctx.Err() != nil {
			return nil, nil
		}
		track := c.Tracks[t.index]
		var notes []string
		s := Sidecar{ContentType: "text/vtt", Language: track.Language, Label: track.Name}
		if t.err == nil {
			s.Data, notes, t.err = t.Convert(track.Language)
		}
		if t.Packets = nil; errors.Is(t.err, subtitle.ErrNoCues) {
			t.err = errors.New("it has no text")
		}
		if err := cmp.Or(t.err, checkWebVTT(s.Data)); err != nil {
			warnings = append(warnings, fmt.Sprintf("%s is left out: %v", c.trackName(t.index), err))
			continue
		}
		for _, note := range notes {
			warnings = append(warnings, c.trackName(t.index)+": "+note)
		}
		// The number keeps the name apart from those of files beside the video.
		label := strings.TrimSuffix(fmt.Sprintf("track%d.%s", t.index+1, track.Language), ".")
		if t.forced {
			label, s.Label = label+".forced", cmp.Or(s.Label, "Forced")
		}
		s.Name = names.name(label, "vtt")
		found = append(found, s)
	}
	return found, warnings
}

// unreadSubtitles returns a warning about the subtitle tracks that cannot become
// WebVTT, or "".
func (c *Contents) unreadSubtitles() string {
	read := map[int]bool{}
	for _, t := range c.texts {
		read[t.index] = true
	}
	var left []string
	for i, t := range c.Tracks {
		if t.Kind != Subtitle || read[i] {
			continue
		}
		what := t.Codec
		if name, ok := pictureCodecs[t.Codec]; ok {
			what = name + " pictures"
		}
		left = append(left, strings.TrimSpace(t.Language+" "+what))
	}
	if len(left) == 0 {
		return ""
	}
	return fmt.Sprintf("browsers will not show some subtitles in it (%s), though mpv and VLC do; for browsers, put an .srt file beside it and publish it again",
		strings.Join(left, ", "))
}

func (c *Contents) trackName(index int) string {
	return strings.TrimSuffix(fmt.Sprintf("subtitle track %d (%s)", index+1, c.Tracks[index].Language), " ()")
}
