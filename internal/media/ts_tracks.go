package media

import (
	"cmp"
	"iter"

	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// tsSurvey is how far a recording is read for its tables and first key frame.
	tsSurvey = 16 * unit.MiB
	// tsPayload is how much of a table or a frame is gathered.
	tsPayload = 4096
)

var (
	streamTypes = map[byte]stream{
		0x01: {Kind: Video, Codec: "mpeg1video"}, 0x02: {Kind: Video, Codec: "mpeg2video"}, 0x10: {Kind: Video, Codec: "mp4v.20"},
		0x1b: {Kind: Video, Codec: "avc1"}, 0x24: {Kind: Video, Codec: "hvc1"}, 0x33: {Kind: Video, Codec: "vvc1"}, 0xea: {Kind: Video, Codec: "vc-1"},
		0x03: {Kind: Audio, Codec: "mp2"}, 0x04: {Kind: Audio, Codec: "mp2"}, 0x0f: {Kind: Audio, Codec: "mp4a.40.2"},
		0x11: {Kind: Audio, Codec: "aac-latm"}, 0x81: {Kind: Audio, Codec: "ac-3"}, 0x87: {Kind: Audio, Codec: "ec-3"},
	}
	// bluRayTypes mean other things in broadcasts.
	bluRayTypes = map[byte]stream{
		0x80: {Kind: Audio, Codec: "pcm-bluray"}, 0x82: {Kind: Audio, Codec: "dtsc"}, 0x83: {Kind: Audio, Codec: "mlpa"},
		0x84: {Kind: Audio, Codec: "ec-3"}, 0x85: {Kind: Audio, Codec: "dtsh"}, 0x86: {Kind: Audio, Codec: "dtsl"},
		0xa1: {Kind: Audio, Codec: "ec-3"}, 0xa2: {Kind: Audio, Codec: "dtse"}, 0x90: {Kind: Subtitle, Codec: "pgs"},
	}
	// describedTypes are the private streams of DVB, by their descriptor.
	describedTypes = map[byte]stream{
		0x6a: {Kind: Audio, Codec: "ac-3"}, 0x7a: {Kind: Audio, Codec: "ec-3"}, 0x7b: {Kind: Audio, Codec: "dtsc"},
		0x59: {Kind: Subtitle, Codec: "dvbsub"}, 0x56: {Kind: Subtitle, Codec: "teletext"},
	}
)

// payloads yields the start of each table and frame near the start of the file, with
// its stream. A table is yielded as soon as it is whole.
func payloads(s *source) iter.Seq2[uint16, []byte] {
	const starts, adaptation = 0x40, 0x20
	return func(yield func(uint16, []byte) bool) {
		first, stride := tsLayout(s.peek(0, sniffLen))
		open := map[uint16][]byte{}
		for off := unit.Bytes(first); off < tsSurvey && stride > 0; off += unit.Bytes(stride) {
			packet := s.peek(off, tsPacket)
			if len(packet) < tsPacket {
				break
			}
			pid, data := be.Uint16(packet[1:])&0x1fff, packet[4:]
			if packet[3]&adaptation != 0 {
				data = data[min(len(data), 1+int(data[0])):]
			}
			b, isOpen := open[pid]
			if packet[0] != tsSync || !isOpen && (packet[1]&starts == 0 || len(open) == maxStreams) {
				continue
			}
			if isOpen && packet[1]&starts != 0 {
				if !yield(pid, b) {
					return
				}
				b = nil
			}
			b = append(b, data...)
			if open[pid] = b; len(b) >= tsPayload || section(b) != nil {
				if delete(open, pid); !yield(pid, b) {
					return
				}
			}
		}
		for pid, b := range open {
			if !yield(pid, b) {
				return
			}
		}
	}
}

// section returns the table in a payload without its checksum, if it is whole.
func section(b []byte) []byte {
	if len(b) == 0 || hasAt(b, 0, "\x00\x00\x01") {
		return nil
	}
	if b = b[min(len(b), 1+int(b[0])):]; len(b) < 3 {
		return nil
	}
	if end := 3 + int(be.Uint16(b[1:])&0xfff); end >= 16 && end <= len(b) {
		return b[:end-4]
	}
	return nil
}

// inspectTS describes the first programme.
func inspectTS(s *source, c *Contents) {
	const programMap = 2
	var pids []uint16
	var tracks []stream
	for _, b := range payloads(s) {
		if table := section(b); table != nil && table[0] == programMap {
			pids, tracks = readProgramMap(table)
			break
		}
	}
	pending := map[uint16]*stream{}
	for i, pid := range pids {
		if tracks[i].Kind != Subtitle {
			pending[pid] = &tracks[i]
		}
	}
	for pid, b := range payloads(s) {
		if len(pending) == 0 {
			break
		}
		t := pending[pid]
		if t == nil || len(b) < 9 {
			continue
		}
		frame := b[min(len(b), 9+int(b[8])):]
		if t.Kind == Video && !t.readStartCodes(frame) {
			continue
		}
		if t.Kind != Video && (t.Codec == "" || t.Codec == "mp2" || t.Codec == "mp4a.40.2" || t.Codec == "ac-3" || t.Codec == "ec-3") {
			if t.readAudioFrame(frame); t.Codec != "" {
				t.Kind = Audio
			}
		}
		delete(pending, pid)
	}
	for _, t := range tracks {
		if t.Kind != 0 {
			c.add(t)
		}
	}
}

// readProgramMap returns the streams. Those of an unknown type have no Kind.
func readProgramMap(b []byte) (pids []uint16, tracks []stream) {
	const registration, language = 0x05, 0x0a
	// loop cuts off the descriptors whose length stands at b[at].
	loop := func(at int) (descriptors []byte) {
		end := min(len(b), at+2+int(be.Uint16(b[at:])&0xfff))
		descriptors, b = b[at+2:end], b[end:]
		return descriptors
	}
	bluRay := false
	for tag, body := range descriptors(loop(10)) {
		bluRay = bluRay || tag == registration && hasAt(body, 0, "HDMV")
	}
	for len(b) >= 5 {
		t := streamTypes[b[0]]
		if bluRay {
			t = cmp.Or(t, bluRayTypes[b[0]])
		}
		pids = append(pids, be.Uint16(b[1:])&0x1fff)
		var code string
		for tag, body := range descriptors(loop(3)) {
			if t = cmp.Or(t, describedTypes[tag]); tag == registration && hasAt(body, 0, "Opus") {
				t = stream{Kind: Audio, Codec: "opus"}
			}
			if len(body) >= 3 && (tag == language || describedTypes[tag].Kind == Subtitle) {
				code = string(body[:3])
			}
		}
		t.Language = subtitle.Tag(code)
		tracks = append(tracks, t)
	}
	return pids, tracks
}

func descriptors(b []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		for len(b) >= 2 {
			end := min(len(b), 2+int(b[1]))
			if !yield(b[0], b[2:end]) {
				return
			}
			b = b[end:]
		}
	}
}
