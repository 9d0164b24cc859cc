package media

import "strings"

// aviFirstChunks is how many chunks are searched for the first frame of video.
const aviFirstChunks = 64

func inspectAVI(s *source, c *Contents) {
	riff, _ := readChunk(s, 0)
	var hdrl, movi chunk
	for part := range chunks(s, riff) {
		if part.is("hdrl") {
			hdrl = part
		} else if part.is("movi") {
			movi = part
			break
		}
	}
	for strl := range chunks(s, hdrl) {
		if !strl.is("strl") {
			continue
		}
		t := describeAVIStream(s, strl)
		if t.Codec == "avc1" || t.Codec == "hvc1" { // the profile is only in the frames
			t.readStartCodes(firstAVIFrame(s, movi))
		}
		if t.Kind != 0 && !c.add(t) {
			return
		}
	}
}

func describeAVIStream(s *source, strl chunk) (t stream) {
	var kind string
	for part := range chunks(s, strl) {
		switch body := s.peek(part.body, min(part.end-part.body, maxSetup)); {
		case part.is("strh") && len(body) >= 4:
			kind = string(body[:4])
		case part.is("strn"):
			t.Name = string(body)
		case !part.is("strf"):
		case kind == "vids":
			if t.readBitmapInfo(body); strings.HasPrefix(t.Codec, "dxs") {
				return stream{Kind: Subtitle, Codec: "xsub"}
			}
			t.Kind = Video
		case kind == "iavs":
			t.Kind, t.Codec = Video, "dv"
		case kind == "auds":
			t.Kind = Audio
			t.readWaveFormat(body)
		case kind == "txts":
			t.Kind, t.Codec = Subtitle, "avi-text"
		}
	}
	return t
}

func firstAVIFrame(s *source, movi chunk) []byte {
	for off, n := movi.body, 0; n < aviFirstChunks; n++ {
		part, ok := readChunk(s, off)
		if !ok {
			break
		}
		if off = part.next(); part.list {
			off = part.body
		} else if string(part.id[2:]) == "dc" && part.end > part.body {
			return s.peek(part.body, min(part.end-part.body, pageSize))
		}
	}
	return nil
}
