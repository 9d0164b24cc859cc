package media

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

var (
	// mp4Codecs renames the sample entries that are not a codec's name as they are.
	mp4Codecs = map[string]string{
		"Opus": "opus", "fLaC": "flac", ".mp3": "mp3", "vp08": "vp8", "jpeg": "mjpeg", "mjpa": "mjpeg", "mp4s": "vobsub", "text": "tx3g",
		"apch": "prores", "apcn": "prores", "apcs": "prores", "apco": "prores", "ap4h": "prores", "ap4x": "prores", "m2v1": "mpeg2video",
		"sowt": "pcm", "twos": "pcm", "lpcm": "pcm", "ipcm": "pcm", "fpcm": "pcm", "in24": "pcm", "in32": "pcm", "fl32": "pcm",
	}
	// objectTypes are the codecs that an esds box can name, besides AAC.
	objectTypes = map[byte]string{
		0x20: "mp4v.20", 0x60: "mpeg2video", 0x61: "mpeg2video", 0x62: "mpeg2video", 0x63: "mpeg2video", 0x64: "mpeg2video",
		0x65: "mpeg2video", 0x69: "mp3", 0x6a: "mpeg1video", 0x6b: "mp3", 0x6c: "mjpeg", 0xa5: "ac-3", 0xa6: "ec-3", 0xa9: "dtsc", 0xdd: "vorbis",
	}
	mp4Packings = map[string]subtitle.Packing{"tx3g": subtitle.PackedTx3g, "wvtt": subtitle.PackedWebVTT, "stpp": subtitle.PackedTTML}
	// macLanguages are the first of QuickTime's language codes.
	macLanguages = strings.Fields("en fr de it nl sv es da pt no he ja ar fi el is mt tr hr zh-Hant ur hi th ko lt pl hu et lv se fo fa ru zh-Hans")
)

func inspectMP4(s *source, c *Contents) {
	moov := child(s, box{end: s.size}, "moov")
	scale, _, _ := readClock(s, child(s, moov, "mvhd"))
	var traks []box
	forChapters := map[uint32]bool{}
	for b := range children(s, moov) {
		if b.is("trak") && len(traks) < maxStreams {
			traks = append(traks, b)
			chap := child(s, b, "tref", "chap")
			for at := chap.body; at+4 <= chap.end && len(forChapters) < maxStreams; at += 4 {
				if forChapters[uint32(s.uint(at, 4))] = true; s.err != nil {
					return
				}
			}
		}
	}
	texts := map[*textTrack]box{}
	for _, trak := range traks {
		t := describeTrak(s, trak)
		switch {
		case forChapters[trackID(s, trak)] && t.Kind != Audio:
			if t.Codec == "tx3g" && c.Chapters == nil {
				readChapterTrack(s, trak, scale, c)
			}
		case t.Kind != 0 && c.add(t) && t.Kind == Subtitle && mp4Packings[t.Codec] != 0:
			texts[c.addText(mp4Packings[t.Codec])] = trak
		}
	}
	if c.Chapters == nil {
		readChapterList(s, child(s, moov, "udta", "chpl"), c)
	}
	meta := child(s, moov, "udta", "meta")
	if s.uint(meta.body, 4) == 0 { // ISO gives the box a version, and QuickTime does not
		meta.body += 4
	}
	if data := child(s, meta, "ilst", "covr", "data"); data.exists() {
		c.cover = s.bytes(data.body+8, data.end, maxPosterSize)
	}
	c.readTexts = func(ctx context.Context) bool {
		for _, text := range c.texts {
			s.renew()
			text.err = cmp.Or(readTextTrack(ctx, s, moov, texts[text], scale, text), text.err)
		}
		return s.err == nil
	}
}

// describeTrak leaves Kind empty for a track of time codes or other data.
func describeTrak(s *source, trak box) (t stream) {
	mdia, tkhd := child(s, trak, "mdia"), child(s, trak, "tkhd")
	stsd := child(s, mdia, "minf", "stbl", "stsd")
	entry, ok := readBox(s, stsd.body+8, stsd.end)
	if !ok || entry.end > stsd.end {
		return t
	}
	name := child(s, trak, "udta", "name")
	t = stream{
		Codec:    cmp.Or(mp4Codecs[string(entry.kind[:])], string(entry.kind[:])),
		Language: mp4Language(s, mdia),
		Name:     string(s.bytes(name.body, name.end, maxSetup)),
		Default:  s.uint(tkhd.body, 4)&1 != 0,
	}
	switch string(s.peek(child(s, mdia, "hdlr").body+8, 4)) {
	case "vide":
		t.Kind, t.Width, t.Height = Video, int(s.uint(entry.body+24, 2)), int(s.uint(entry.body+26, 2))
		t.readVisualEntry(s, box{kind: entry.kind, body: entry.body + 78, end: entry.end})
		if matrix := tkhd.body + 28 + 3*timeWidth(s, tkhd); s.uint(matrix, 4) == 0 && s.uint(matrix+4, 4) != 0 {
			t.Width, t.Height = t.Height, t.Width
		}
	case "soun":
		t.Kind = Audio
		t.readAudioEntry(s, entry)
	case "sbtl", "text", "subt", "subp", "clcp":
		t.Kind = Subtitle
	}
	return t
}

func mp4Language(s *source, mdia box) string {
	if elng := child(s, mdia, "elng"); elng.exists() {
		return subtitle.Tag(title(string(s.bytes(elng.body+4, elng.end, maxTitle))))
	}
	mdhd := child(s, mdia, "mdhd")
	code := s.uint(mdhd.body+8+3*timeWidth(s, mdhd), 2)
	if code < uint64(len(macLanguages)) {
		return macLanguages[code]
	}
	return subtitle.Tag(string([]byte{byte(code>>10&31) + 0x60, byte(code>>5&31) + 0x60, byte(code&31) + 0x60}))
}

// setup returns the body of the box along path.
func setup(s *source, parent box, path ...string) []byte {
	b := child(s, parent, path...)
	return s.bytes(b.body, b.end, maxSetup)
}

// readVisualEntry takes a sample entry whose body is its child boxes.
func (t *stream) readVisualEntry(s *source, entry box) {
	switch t.Codec {
	case "avc1", "avc3":
		t.readAVCConfig(t.Codec, setup(s, entry, "avcC"))
	case "hvc1", "hev1":
		t.readHEVCConfig(t.Codec, setup(s, entry, "hvcC"))
	case "av01":
		t.Codec = av1Name(setup(s, entry, "av1C"))
	case "vp09":
		t.Codec = vp9Name(setup(s, entry, "vpcC"))
	case "mp4v":
		t.readESDS(setup(s, entry, "esds"))
	}
}

func (t *stream) readAudioEntry(s *source, entry box) {
	t.Channels = int(s.uint(entry.body+16, 2))
	boxes := box{body: entry.body + 28, end: entry.end}
	switch s.uint(entry.body+8, 2) { // QuickTime's later versions have more fields
	case 1:
		boxes.body += 16
	case 2:
		t.Channels, boxes.body = int(s.uint(entry.body+40, 4)), boxes.body+36
	}
	if wave := child(s, boxes, "wave"); wave.exists() {
		boxes = wave
	}
	switch t.Codec {
	case "mp4a":
		t.readESDS(setup(s, boxes, "esds"))
	case "ac-3":
		if b := setup(s, boxes, "dac3"); len(b) >= 2 {
			t.Channels = ac3Channels(b[1]>>3) + int(b[1]>>2&1)
		}
	case "ec-3":
		if b := setup(s, boxes, "dec3"); len(b) >= 4 {
			t.Channels = ac3Channels(b[3]>>1) + int(b[3]&1)
		}
	}
}

// readESDS reads the nested descriptors of ISO/IEC 14496-1.
func (t *stream) readESDS(b []byte) {
	const stream, decoder, specific, aac = 3, 4, 5, 0x40
	skip := func(n int) { b = b[min(n, len(b)):] }
	enter := func(tag byte) bool {
		if len(b) == 0 || b[0] != tag {
			return false
		}
		skip(1)
		for len(b) > 0 && b[0]&0x80 != 0 { // the length
			skip(1)
		}
		skip(1)
		return len(b) > 0
	}
	if skip(4); !enter(stream) || len(b) < 3 {
		return
	}
	flags := b[2]
	if skip(3 + 2*int(flags>>7)); flags&0x40 != 0 && len(b) > 0 {
		skip(1 + int(b[0]))
	}
	if skip(2 * int(flags>>5&1)); !enter(decoder) {
		return
	}
	object := b[0]
	if skip(13); object == aac || object >= 0x66 && object <= 0x68 {
		if !enter(specific) {
			b = nil
		}
		t.readAACConfig(b)
	} else {
		t.Codec = cmp.Or(objectTypes[object], fmt.Sprintf("object-%02X", object))
	}
}

// readChapterTrack reads QuickTime's chapters, which are the samples of a text track.
func readChapterTrack(s *source, trak box, movieScale float64, c *Contents) {
	t, err := openTrack(s, trak, movieScale, false)
	if err != nil {
		return
	}
	for n := range min(t.count, maxChapters) {
		if sample, err := t.sample(n); err == nil {
			text, _ := subtitle.SampleText(s.bytes(sample.Start, sample.End, maxSetup))
			c.addChapter(max(0, t.time(t.times.tickOf(n))), text)
		}
	}
}

// readChapterList reads Nero's chapters.
func readChapterList(s *source, chpl box, c *Contents) {
	const ticks = 1e7 // a second
	for at := chpl.body + 1 + timeWidth(s, chpl); at+9 <= chpl.end && len(c.Chapters) < maxChapters && s.err == nil; {
		end := at + 9 + unit.Bytes(s.uint(at+8, 1))
		c.addChapter(seconds(float64(s.uint(at, 8)), ticks), string(s.peek(at+9, min(end, chpl.end)-at-9)))
		at = end
	}
}
