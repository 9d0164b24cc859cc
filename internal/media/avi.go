package media

import (
	"errors"
	"iter"
	"math"

	"github.com/tdht-project/tdht/internal/unit"
)

// AVI, with the OpenDML extensions that files over 1 GiB use.

// chunk is a RIFF chunk. A list's id is its type, and its body follows that.
type chunk struct {
	id               [4]byte
	start, body, end unit.Bytes
	list             bool
	// unsized is set if the writer did not know the size. End is then the file's.
	unsized bool
}

func (c chunk) is(id string) bool { return string(c.id[:]) == id }

func (c chunk) next() unit.Bytes { return c.end + (c.end-c.start)&1 }

func isAVI(b []byte) bool { return hasAt(b, 0, "RIFF") && hasAt(b, 8, "AVI ") }

// readChunk reads the header at off. The chunk may claim to reach past the end.
func readChunk(s *source, off unit.Bytes) (c chunk, ok bool) {
	h := s.peek(off, 12)
	if len(h) < 8 || h[0] == 0 {
		return c, false
	}
	size := le.Uint32(h[4:])
	c = chunk{id: [4]byte(h), start: off, body: off + 8, end: off + 8 + unit.Bytes(size)}
	if len(h) == 12 && (c.is("RIFF") || c.is("LIST")) {
		c.id, c.body, c.list = [4]byte(h[8:]), off+12, true
		if size < 4 || size == math.MaxUint32 {
			c.end, c.unsized = s.size, true
		}
	}
	return c, true
}

func chunks(s *source, parent chunk) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		for off := parent.body; off < parent.end; {
			c, ok := readChunk(s, off)
			if !ok || !yield(c) {
				return
			}
			off = c.next()
		}
	}
}

// aviStream is an audio or video stream, and a count of its ticks so far.
type aviStream struct {
	tag        [2]byte // what the ids of its chunks begin with
	video      bool
	rate       float64 // ticks a second
	length     uint32  // in ticks
	sampleSize uint32  // bytes a tick, or 0 if each chunk is one
	superIndex chunk
	ticks      float64
}

// add indexes the stream's next chunk.
func (st *aviStream) add(x *index, offset unit.Bytes, size uint32, key bool) {
	x.addFrame(unit.Mark{Time: seconds(st.ticks, st.rate), Offset: offset}, key || !st.video)
	if st.video || st.sampleSize == 0 {
		st.ticks++
	} else {
		st.ticks += float64(size) / float64(st.sampleSize)
	}
}

func readAVIStreams(s *source, hdrl chunk) (streams []*aviStream) {
	number := 0
	for strl := range chunks(s, hdrl) {
		if !strl.is("strl") || number > 99 {
			continue
		}
		st := &aviStream{tag: [2]byte{byte('0' + number/10), byte('0' + number%10)}}
		number++
		for c := range chunks(s, strl) {
			if c.is("indx") {
				st.superIndex = c
			} else if h := s.peek(c.body, 48); c.is("strh") && len(h) == 48 && (hasAt(h, 0, "vids") || hasAt(h, 0, "iavs") || hasAt(h, 0, "auds")) {
				st.video, st.length, st.sampleSize = h[0] != 'a', le.Uint32(h[32:]), le.Uint32(h[44:])
				st.rate = float64(le.Uint32(h[24:])) / float64(max(1, le.Uint32(h[20:])))
			}
		}
		if st.rate > 0 {
			streams = append(streams, st)
		}
	}
	return streams
}

func parseAVI(s *source, c *container) error {
	riff, _ := readChunk(s, 0)
	for part, ok := riff, true; ok && part.list; part, ok = readChunk(s, part.next()) {
		if part.end > s.size {
			return errTruncated
		}
	}
	var (
		streams    []*aviStream
		movi, idx1 chunk
	)
	for part := range chunks(s, riff) {
		switch {
		case part.is("hdrl") && streams == nil:
			streams = readAVIStreams(s, part)
		case part.is("movi"):
			movi = part
		case part.is("idx1"):
			idx1 = part
		}
	}
	if len(streams) == 0 || !movi.list {
		return errors.New("its streams or frames are missing")
	}
	lead := streams[0]
	for _, st := range streams {
		if st.video && !lead.video {
			lead = st
		}
		c.duration = max(c.duration, seconds(float64(st.length), st.rate))
	}
	c.need(0, movi.body)
	if err := lead.readSuperIndex(s, c); err != nil {
		return err
	}
	if lead.ticks == 0 {
		lead.readIdx1(s, &c.index, idx1, movi)
		c.need(idx1.start, idx1.end)
	}
	if lead.ticks == 0 {
		c.cut = !lead.readFrames(s, &c.index, movi)
	}
	if riff.unsized || c.duration == 0 { // the header was never filled in
		c.duration = seconds(lead.ticks, lead.rate)
	}
	return nil
}

// readSuperIndex follows an OpenDML index, which has a part in each gigabyte.
func (st *aviStream) readSuperIndex(s *source, c *container) error {
	const header, entry, partHeader, partEntry, notKey = 24, 16, 24, 8, 1 << 31
	h := s.peek(st.superIndex.body, header)
	if !st.superIndex.is("indx") || len(h) < header || h[3] != 0 {
		return nil
	}
	for at, left := st.superIndex.body+header, le.Uint32(h[4:]); left > 0 && at+entry <= st.superIndex.end; at, left = at+entry, left-1 {
		e := s.peek(at, entry)
		if len(e) < entry {
			return errTruncated
		}
		part, ok := readChunk(s, unit.Bytes(le.Uint64(e)))
		if h = s.peek(part.body, partHeader); !ok || len(h) < partHeader || part.end > s.size {
			return errors.New("a part of its index is missing")
		}
		if len(c.head) < maxHead {
			c.need(part.start, part.end)
		}
		base, width := unit.Bytes(le.Uint64(h[12:])), max(partEntry, 4*unit.Bytes(le.Uint16(h)))
		for off, n := part.body+partHeader, le.Uint32(h[4:]); n > 0 && off+partEntry <= part.end; off, n = off+width, n-1 {
			if e = s.peek(off, partEntry); len(e) < partEntry {
				return errTruncated
			}
			size := le.Uint32(e[4:])
			st.add(&c.index, base+unit.Bytes(le.Uint32(e))-8, size&^notKey, size&notKey == 0)
		}
	}
	return nil
}

func (st *aviStream) readIdx1(s *source, x *index, idx1, movi chunk) {
	const entry, key = 16, 0x10
	var base unit.Bytes
	for at := idx1.body; at+entry <= idx1.end; at += entry {
		e := s.peek(at, entry)
		if len(e) < entry {
			return
		}
		offset := unit.Bytes(le.Uint32(e[8:]))
		if at == idx1.body && offset < movi.body { // writers count from the file or from the list
			base = movi.body - 4
		}
		if [2]byte(e) == st.tag {
			st.add(x, base+offset, le.Uint32(e[12:]), e[4]&key != 0)
		}
	}
}

// readFrames walks a file that has no index, and reports whether it is whole.
// Frames carry no time, so each must be counted.
func (st *aviStream) readFrames(s *source, x *index, movi chunk) bool {
	for off := movi.body; off < movi.end; {
		c, ok := readChunk(s, off)
		if !ok || c.end > movi.end {
			return false
		}
		if off = c.next(); c.list {
			off = c.body
		} else if [2]byte(c.id[:]) == st.tag {
			st.add(x, c.start, uint32(c.end-c.body), true)
		}
	}
	return true
}
