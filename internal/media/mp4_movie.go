package media

import (
	"errors"
	"math"

	"github.com/tdht-project/tdht/internal/unit"
)

// maxEdits is how many of a track's edits are looked at.
const maxEdits = 16

// movie is the audio and video of a moov box.
type movie struct {
	duration   unit.MediaTime // as stated; 0 if not
	fragmented bool
	tracks     []*track
	lead       *track // the one that the index follows
}

type track struct {
	id    uint32
	video bool
	scale float64        // ticks a second
	shift unit.MediaTime // from the track's clock to the movie's
	samples
	// start and end are the ticks that the samples so far cover.
	start, end uint64
	// sampleTicks is how long a fragment's sample lasts unless it says.
	sampleTicks uint32
}

func (t *track) time(ticks uint64) unit.MediaTime { return seconds(float64(ticks), t.scale) + t.shift }

// timeWidth returns the size of the times in b, which depends on its version.
func timeWidth(s *source, b box) unit.Bytes { return 4 + 4*flagBit(s.uint(b.body, 1), 1) }

// readClock returns the ticks a second and the duration, or 0 if it is unknown,
// from an mvhd or mdhd box.
func readClock(s *source, b box) (scale, ticks float64, err error) {
	w := timeWidth(s, b)
	at := b.body + 4 + 2*w
	if scale = float64(s.uint(at, 4)); at+4+w > b.end || scale == 0 {
		return 0, 0, errors.New("a time scale is missing")
	}
	if d := s.uint(at+4, w); d != math.MaxUint32 && d != math.MaxUint64 {
		ticks = float64(d)
	}
	return scale, ticks, nil
}

func readMovie(s *source, moov box) (*movie, error) {
	scale, ticks, err := readClock(s, child(s, moov, "mvhd"))
	if err != nil {
		return nil, err
	}
	mvex := child(s, moov, "mvex")
	m := &movie{duration: seconds(ticks, scale), fragmented: mvex.exists()}
	count := 0
	for b := range children(s, moov) {
		if !b.is("trak") {
			continue
		}
		if count++; count > maxStreams {
			return nil, errTooComplex
		}
		t, err := readTrack(s, b, scale)
		if err != nil {
			return nil, err
		}
		if t == nil {
			continue
		}
		m.tracks = append(m.tracks, t)
		// Chapter pictures and previews are video too, but have fewer frames.
		if m.lead == nil || t.video && (!m.lead.video || t.count > m.lead.count) {
			m.lead = t
		}
	}
	if m.lead == nil {
		return nil, errors.New("it has no audio or video track")
	}
	for b := range children(s, mvex) {
		if t := m.track(uint32(s.uint(b.body+4, 4))); t != nil && b.is("trex") {
			t.sampleTicks = uint32(s.uint(b.body+12, 4))
		}
	}
	return m, nil
}

// readTrack returns nil for a track that is neither audio nor video.
func readTrack(s *source, trak box, movieScale float64) (*track, error) {
	mdia := child(s, trak, "mdia")
	hdlr := child(s, mdia, "hdlr")
	if !hdlr.exists() {
		return nil, errors.New("a track has no type")
	}
	handler := string(s.peek(hdlr.body+8, 4))
	if handler != "vide" && handler != "soun" {
		return nil, nil
	}
	return openTrack(s, trak, movieScale, handler == "vide")
}

// openTrack reads a track's clock and sample tables.
func openTrack(s *source, trak box, movieScale float64, video bool) (*track, error) {
	mdia := child(s, trak, "mdia")
	scale, _, err := readClock(s, child(s, mdia, "mdhd"))
	if err != nil {
		return nil, err
	}
	t := &track{id: trackID(s, trak), video: video, scale: scale}
	// Only the edits up to the first that shows something move the index.
	elst := child(s, trak, "edts", "elst")
	w := timeWidth(s, elst)
	for i, at := 0, elst.body+8; i < maxEdits && at+2*w+4 <= elst.end; i, at = i+1, at+2*w+4 {
		if empty := s.uint(at+w, 1) >= 0x80; !empty {
			t.shift -= seconds(float64(s.uint(at+w, w)), scale)
			break
		}
		t.shift += seconds(float64(s.uint(at, w)), movieScale)
	}
	if err := t.open(s, child(s, mdia, "minf", "stbl")); err != nil {
		return nil, err
	}
	if t.count > 0 {
		t.end = t.times.tickOf(t.count)
		t.times.rewind()
	}
	return t, nil
}

func trackID(s *source, trak box) uint32 {
	tkhd := child(s, trak, "tkhd")
	return uint32(s.uint(tkhd.body+4+2*timeWidth(s, tkhd), 4))
}

func (m *movie) track(id uint32) *track {
	for _, t := range m.tracks {
		if t.id == id {
			return t
		}
	}
	return nil
}

// length returns the playing time, once every fragment has been added.
func (m *movie) length() unit.MediaTime {
	if m.duration > 0 && !m.fragmented {
		return m.duration
	}
	first, last := maxDuration, unit.MediaTime(0)
	for _, t := range m.tracks {
		if t.end > t.start {
			first, last = min(first, max(0, t.time(t.start))), max(last, t.time(t.end))
		}
	}
	return max(0, last-first)
}

// addFragment accounts for the samples of a moof box.
func (m *movie) addFragment(s *source, moof box, x *index) {
	const baseOffset, description, duration = 0x1, 0x2, 0x8 // the optional fields of tfhd
	for traf := range children(s, moof) {
		if !traf.is("traf") {
			continue
		}
		tfhd := child(s, traf, "tfhd")
		t := m.track(uint32(s.uint(tfhd.body+4, 4)))
		if t == nil || !tfhd.exists() {
			continue
		}
		ticks := uint64(t.sampleTicks)
		if flags := s.uint(tfhd.body, 4); flags&duration != 0 {
			skip := 8*flagBit(flags, baseOffset) + 4*flagBit(flags, description)
			ticks = s.uint(tfhd.body+8+skip, 4)
		}
		if tfdt := child(s, traf, "tfdt"); tfdt.exists() {
			at := s.uint(tfdt.body+4, timeWidth(s, tfdt))
			if t.end == 0 {
				t.start = at
			}
			t.end = at
		}
		if t == m.lead {
			x.add(unit.Mark{Time: max(0, t.time(t.end)-max(0, t.time(t.start))), Offset: moof.start})
		}
		for trun := range children(s, traf) {
			if trun.is("trun") {
				t.end += runTicks(s, trun, ticks)
			}
		}
	}
}

// runTicks returns how long the samples of a trun box last.
func runTicks(s *source, trun box, each uint64) (sum uint64) {
	const dataOffset, firstFlags, duration, size, sampleFlags, composition = 0x1, 0x4, 0x100, 0x200, 0x400, 0x800
	flags, count := s.uint(trun.body, 4), s.uint(trun.body+4, 4)
	if flags&duration == 0 {
		return count * each
	}
	off := trun.body + 8 + 4*(flagBit(flags, dataOffset)+flagBit(flags, firstFlags))
	width := 4 * (1 + flagBit(flags, size) + flagBit(flags, sampleFlags) + flagBit(flags, composition))
	for ; count > 0 && off+width <= trun.end && s.err == nil; count, off = count-1, off+width {
		sum += s.uint(off, 4)
	}
	return sum
}

// flagBit returns 1 if flag is set in flags, and otherwise 0.
func flagBit(flags, flag uint64) unit.Bytes {
	if flags&flag != 0 {
		return 1
	}
	return 0
}
