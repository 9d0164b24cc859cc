package media

import (
	"bytes"
	"math"

	"github.com/tdht-project/tdht/internal/unit"
)

// flvSurvey is how far a file is read for its first audio and video.
const flvSurvey = 4 * unit.MiB

var (
	flvVideoCodecs = [16]string{2: "flv1", 3: "flashsv", 4: "vp6", 5: "vp6", 6: "flashsv2", 7: "avc1", 12: "hvc1"}
	flvAudioCodecs = [16]string{"pcm", "adpcm", "mp3", "pcm", "nellymoser", "nellymoser", "nellymoser", "alaw", "ulaw", 11: "speex", 14: "mp3"}
)

func inspectFLV(s *source, c *Contents) {
	var video, audio stream
	var metadata []byte
	scanFLV(s, unit.Bytes(s.uint(5, 4))+4, flvSurvey, func(tag flvTag) bool {
		start := tag.start + flvHeader
		switch body := s.peek(start, min(tag.end-4-start, pageSize)); {
		case tag.kind == flvScript && metadata == nil:
			metadata = bytes.Clone(body)
		case tag.kind == flvVideo && video.Kind == 0 && len(body) >= 5:
			video = describeFLVVideo(body)
		case tag.kind == flvAudio && audio.Kind == 0 && len(body) >= 2:
			audio = describeFLVAudio(body)
		}
		return video.Kind == 0 || audio.Kind == 0
	})
	if video.Width == 0 {
		video.Width, video.Height = amfNumber(metadata, "width"), amfNumber(metadata, "height")
	}
	for _, t := range []stream{video, audio} {
		if t.Kind != 0 {
			c.add(t)
		}
	}
}

func describeFLVVideo(body []byte) stream {
	t := stream{Kind: Video, Codec: flvVideoCodecs[body[0]&15]}
	isSetup := body[1] == 0
	if body[0]&0x80 != 0 { // Enhanced RTMP
		t.Codec, isSetup = string(body[1:5]), body[0]&15 == 0
	}
	switch setup := body[5:]; {
	case !isSetup:
	case t.Codec == "avc1":
		t.readAVCConfig(t.Codec, setup)
	case t.Codec == "hvc1":
		t.readHEVCConfig(t.Codec, setup)
	case t.Codec == "av01":
		t.Codec = av1Name(setup)
	case t.Codec == "vp09":
		t.Codec = vp9Name(setup)
	}
	return t
}

func describeFLVAudio(body []byte) stream {
	const aac = 10
	t := stream{Kind: Audio, Codec: flvAudioCodecs[body[0]>>4], Channels: 1 + int(body[0]&1)}
	if body[0]>>4 == aac && body[1] == 0 {
		t.readAACConfig(body[2:])
	} else if body[0]>>4 == aac {
		t.readAACConfig(nil)
	}
	return t
}

// amfNumber returns the first small number of that name in a metadata tag, or 0.
func amfNumber(metadata []byte, name string) int {
	_, value, _ := bytes.Cut(metadata, append([]byte{0, byte(len(name))}, name+"\x00"...))
	if len(value) < 8 {
		return 0
	}
	if v := math.Float64frombits(be.Uint64(value)); v > 0 && v < math.MaxUint16 {
		return int(v)
	}
	return 0
}
