package media

import (
	"errors"

	"github.com/tdht-project/tdht/internal/unit"
)

// MP3, MP2 and AAC with no container: a run of frames, perhaps after an ID3 tag.

const (
	frameHeaderLen = 7
	// maxGarbage is how far the next frame is looked for.
	maxGarbage = unit.MiB
	// audioMarkGap keeps the manifest of a song small.
	audioMarkGap = 5 * unit.Second
)

var (
	// mpegBitrates are in kbit/s, for layers II and III of MPEG-1, and for MPEG-2.
	mpegBitrates = [3][16]int{
		{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
		{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
		{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
	}
	mpegRates = [4]int{44100, 48000, 32000}
	aacRates  = [16]int{96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350}
)

type audioFrame struct {
	codec                   string
	size                    unit.Bytes
	rate, samples, channels int
}

// readFrameHeader reads the header of MPEG audio's layer II or III, or of ADTS.
func readFrameHeader(b []byte) (f audioFrame, ok bool) {
	const mpeg25, reserved, mpeg1, layer3, layer2 = 0, 1, 3, 1, 2
	if len(b) < frameHeaderLen || b[0] != 0xff || b[1]&0xe0 != 0xe0 {
		return f, false
	}
	if b[1]&0xf6 == 0xf0 {
		f = audioFrame{
			codec: [4]string{"mp4a.40.1", "mp4a.40.2", "mp4a.40.3", "mp4a.40.4"}[b[2]>>6], size: unit.Bytes(bigEndian(b[3:6]) >> 5 & 0x1fff),
			rate: aacRates[b[2]>>2&15], samples: 1024 * int(1+b[6]&3), channels: aacChannels(int(be.Uint16(b[2:]) >> 6 & 7)),
		}
		return f, f.rate > 0 && f.size > frameHeaderLen
	}
	version, layer := b[1]>>3&3, b[1]>>1&3
	f = audioFrame{codec: "mp2", rate: mpegRates[b[2]>>2&3], samples: 1152, channels: 2 - int(b[3]>>6)/3}
	table := 0
	if layer == layer3 {
		f.codec, table = "mp3", 1
	}
	if version != mpeg1 {
		f.rate, f.samples, table = f.rate/2, f.samples>>table, 2
	}
	if version == mpeg25 {
		f.rate /= 2
	}
	bitrate := mpegBitrates[table][b[2]>>4]
	if version == reserved || layer != layer2 && layer != layer3 || f.rate == 0 || bitrate == 0 {
		return f, false
	}
	f.size = unit.Bytes(f.samples*bitrate*125/f.rate + int(b[2]>>1&1))
	return f, true
}

// like reports whether b begins with a frame of the same stream as f.
func (f audioFrame) like(b []byte) bool {
	next, ok := readFrameHeader(b)
	return ok && next.codec == f.codec && next.rate == f.rate
}

func isFramedAudio(b []byte) bool {
	f, ok := readFrameHeader(b)
	return id3Size(b) > 0 || ok && f.like(b[min(int(f.size), len(b)):])
}

// findFrame returns the first frame from off on that two more follow, or the file's end.
func findFrame(s *source, off unit.Bytes) (at unit.Bytes, f audioFrame, ok bool) {
	at, ok = s.search(off, off+maxGarbage, "\xff", func(at unit.Bytes) (ok bool) {
		f, ok = readFrameHeader(s.peek(at, frameHeaderLen))
		next := f
		for i := 0; ok && i < 2 && at+next.size != s.size; i++ {
			at += next.size
			h := s.peek(at, frameHeaderLen)
			next, _ = readFrameHeader(h)
			ok = f.like(h)
		}
		return ok
	})
	return at, f, ok
}

// parseFramedAudio counts the frames, since the header that states their number is
// optional, and wrong in a file that was cut or joined.
func parseFramedAudio(s *source, c *container) error {
	start := afterID3(s)
	if isFLAC(s.peek(start, 8)) {
		c.contentType = "audio/flac"
		return parseFLAC(s, c)
	}
	off, f, ok := findFrame(s, start)
	if !ok {
		return errors.New("it has no readable frames")
	}
	if family(f.codec) == "mp4a" {
		c.contentType = "audio/aac"
	}
	c.need(0, off+f.size)
	c.index.gap = audioMarkGap
	for ok && c.duration < maxDuration {
		if c.cut = off+f.size > s.size; c.cut {
			break
		}
		c.index.add(unit.Mark{Time: c.duration, Offset: off})
		c.duration += seconds(float64(f.samples), float64(f.rate))
		off += f.size
		if h := s.peek(off, frameHeaderLen); f.like(h) {
			f, _ = readFrameHeader(h)
			continue
		}
		end := off
		if off, f, ok = findFrame(s, end+id3Size(s.peek(end, id3Header))); !ok && s.size-end > maxComments { // more than tags
			return errHole
		}
	}
	return nil
}

func inspectFramedAudio(s *source, c *Contents) {
	start := afterID3(s)
	c.readID3(s.bytes(0, start, maxComments))
	if isFLAC(s.peek(start, 8)) {
		inspectFLAC(s, c)
	} else if _, f, ok := findFrame(s, start); ok {
		c.add(stream{Kind: Audio, Codec: f.codec, Channels: f.channels})
	}
}
