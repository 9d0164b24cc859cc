package media

import (
	"bytes"
	"fmt"
	"math/bits"
	"strings"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
)

// This file names codecs from their set-up, which every container stores alike:
// RFC 6381, and annex E of ISO/IEC 14496-15.

// readAVCConfig reads an avcC record. entry is avc1 or avc3.
func (t *stream) readAVCConfig(entry string, b []byte) {
	if t.Codec = entry; len(b) >= 8 {
		t.Codec = fmt.Sprintf("%s.%X", entry, b[1:4])
		t.readAVCSize(b[8:min(len(b), 8+int(be.Uint16(b[6:])))])
	}
}

func (t *stream) readAVCSize(nal []byte) {
	var sps h264.SPS
	if t.Width == 0 && sps.Unmarshal(nal) == nil {
		t.Width, t.Height = sps.Width(), sps.Height()
	}
}

// readHEVCConfig reads an hvcC record. entry is hvc1 or hev1.
func (t *stream) readHEVCConfig(entry string, b []byte) {
	const arrays = 23
	if t.Codec = entry; len(b) < arrays {
		return
	}
	t.Codec = hevcName(entry, b[1:13])
	for b = b[arrays:]; len(b) >= 3; {
		count := be.Uint16(b[1:])
		for b = b[3:]; count > 0 && len(b) >= 2; count-- {
			end := min(len(b), 2+int(be.Uint16(b)))
			t.readHEVCSize(b[2:end])
			b = b[end:]
		}
	}
}

func (t *stream) readHEVCSize(nal []byte) {
	var sps h265.SPS
	if t.Width == 0 && isHEVCSPS(nal) && sps.Unmarshal(nal) == nil {
		t.Width, t.Height = sps.Width(), sps.Height()
	}
}

func isHEVCSPS(nal []byte) bool { return len(nal) > 2 && nal[0]>>1 == 33 }

// hevcName takes the 12 bytes of profile, tier and level.
func hevcName(entry string, b []byte) string {
	space := [...]string{"", "A", "B", "C"}[b[0]>>6]
	name := fmt.Sprintf("%s.%s%d.%X.%c%d", entry, space, b[0]&31, bits.Reverse32(be.Uint32(b[1:])), "LH"[b[0]>>5&1], b[11])
	for _, constraint := range bytes.TrimRight(b[5:11], "\x00") {
		name += fmt.Sprintf(".%X", constraint)
	}
	return name
}

// readStartCodes looks for the sequence header in the start of a frame, and reports
// whether there was one. t.Codec says which syntax to expect.
func (t *stream) readStartCodes(frame []byte) bool {
	for unit := range bytes.SplitSeq(frame, []byte("\x00\x00\x01")) {
		switch family(t.Codec) {
		case "avc1":
			if len(unit) > 4 && unit[0]&0x9f == 7 {
				t.Codec = fmt.Sprintf("avc1.%X", unit[1:4])
				t.readAVCSize(unit)
				return true
			}
		case "hvc1":
			if b := h264.EmulationPreventionRemove(unit); isHEVCSPS(b) && len(b) >= 15 {
				t.Codec = hevcName("hvc1", b[3:15])
				t.readHEVCSize(unit)
				return true
			}
		case "mpeg1video", "mpeg2video":
			if len(unit) >= 4 && unit[0] == 0xb3 {
				t.Width, t.Height = int(be.Uint16(unit[1:])>>4), int(be.Uint16(unit[2:])&0xfff)
				return true
			}
		default:
			return true
		}
	}
	return false
}

// av1Name reads an av1C record.
func av1Name(b []byte) string {
	if len(b) < 3 {
		return "av01"
	}
	depth := 8 + 2*(b[2]>>6&1) + 2*(b[2]>>5&1)
	return fmt.Sprintf("av01.%d.%02d%c.%02d", b[1]>>5, b[1]&31, "MH"[b[2]>>7], depth)
}

// vp9Name reads the body of a vpcC box.
func vp9Name(b []byte) string {
	if len(b) < 7 {
		return "vp9"
	}
	return fmt.Sprintf("vp09.%02d.%02d.%02d", b[4], b[5], b[6]>>4)
}

// readAACConfig reads an AudioSpecificConfig.
func (t *stream) readAACConfig(b []byte) {
	const escape, ownRate = 31, 15
	if t.Codec = "mp4a.40.2"; len(b) < 2 {
		return
	}
	v := be.Uint16(b)
	if object := v >> 11; object == escape {
		t.Codec = fmt.Sprintf("mp4a.40.%d", 32+v>>5&63)
	} else if t.Codec = fmt.Sprintf("mp4a.40.%d", object); v>>7&15 != ownRate && v>>3&15 != 0 {
		t.Channels = aacChannels(int(v >> 3 & 15))
	}
}

func aacChannels(configuration int) int {
	return [16]int{0, 1, 2, 3, 4, 5, 6, 8, 11: 7, 8, 24, 8}[configuration&15]
}

// ac3Channels counts the full channels of an audio coding mode.
func ac3Channels(mode byte) int { return [8]int{2, 1, 2, 3, 3, 4, 4, 5}[mode&7] }

// readAudioFrame names the codec of a frame that describes itself, if it is one.
func (t *stream) readAudioFrame(b []byte) {
	if f, ok := readFrameHeader(b); ok {
		t.Codec, t.Channels = f.codec, f.channels
	} else if hasAt(b, 0, "\x0b\x77") && len(b) >= 8 && b[5]>>3 > 10 {
		t.Codec, t.Channels = "ec-3", ac3Channels(b[4]>>1)+int(b[4]&1)
	} else if hasAt(b, 0, "\x0b\x77") && len(b) >= 8 {
		// Mixing levels, which depend on the mode, come before the bit for the subwoofer.
		mode := b[6] >> 5
		skip := [8]int{0, 0, 2, 2, 2, 4, 2, 4}[mode]
		t.Codec, t.Channels = "ac-3", ac3Channels(mode)+int(b[6]>>(4-skip)&1)
	} else if hasAt(b, 0, "\x7f\xfe\x80\x01") {
		t.Codec = "dtsc"
	}
}

// readBitmapInfo reads the BITMAPINFOHEADER of Video for Windows, and what follows it.
func (t *stream) readBitmapInfo(b []byte) {
	const size = 40
	if len(b) < size {
		return
	}
	height := int(int32(le.Uint32(b[8:])))
	t.Width, t.Height = int(int32(le.Uint32(b[4:]))), max(height, -height)
	switch t.Codec = strings.ToLower(string(b[16:20])); t.Codec {
	case "h264", "x264", "avc1", "davc":
		if t.Codec = "avc1"; hasAt(b, size, "\x01") {
			t.readAVCConfig("avc1", b[size:])
		}
	case "hevc", "h265", "x265", "hvc1", "hev1":
		t.Codec = "hvc1"
	case "xvid", "divx", "dx50", "fmp4", "mp4v":
		t.Codec = "mp4v.20"
	case "div3", "mp42", "mp43":
		t.Codec = "msmpeg4"
	case "mjpg":
		t.Codec = "mjpeg"
	case "mpg2":
		t.Codec = "mpeg2video"
	case "wvc1":
		t.Codec = "vc-1"
	case "vp80":
		t.Codec = "vp8"
	case "vp90":
		t.Codec = "vp9"
	case "\x00\x00\x00\x00":
		t.Codec = "rawvideo"
	}
}

var waveCodecs = map[uint16]string{
	0x1: "pcm", 0x3: "pcm", 0x2: "adpcm", 0x11: "adpcm", 0x6: "alaw", 0x7: "ulaw", 0x31: "gsm", 0x50: "mp2", 0x55: "mp3",
	0xff: "mp4a.40.2", 0x1610: "mp4a.40.2", 0x706d: "mp4a.40.2", 0x160: "wma", 0x161: "wma", 0x162: "wma",
	0x2000: "ac-3", 0x2001: "dtsc", 0x566f: "vorbis", 0xf1ac: "flac",
}

// readWaveFormat reads a WAVEFORMATEX.
func (t *stream) readWaveFormat(b []byte) {
	const extensible, subFormat = 0xfffe, 24
	if len(b) < 4 {
		return
	}
	tag := le.Uint16(b)
	if tag == extensible && len(b) >= subFormat+2 {
		tag = le.Uint16(b[subFormat:])
	}
	if t.Codec, t.Channels = waveCodecs[tag], int(le.Uint16(b[2:])); t.Codec == "" {
		t.Codec = fmt.Sprintf("wave-%04x", tag)
	}
}

// family returns a codec's name without its profile and level.
func family(codec string) string {
	name, _, _ := strings.Cut(codec, ".")
	return name
}
