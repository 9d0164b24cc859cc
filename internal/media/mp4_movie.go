package media

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/abema/go-mp4"

	"github.com/tdht-project/tdht/internal/unit"
)

// maxHeaderBox is how much of a header box is decoded.
const maxHeaderBox = 4 * unit.KiB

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

// decode reads the header box b into dst.
func decode(s *source, b box, dst mp4.IBox) error {
	body := s.peek(b.body, min(b.end-b.body, maxHeaderBox))
	if _, err := mp4.Unmarshal(bytes.NewReader(body), uint64(len(body)), dst, mp4.Context{}); err != nil {
		return fmt.Errorf("its %s box is missing or unreadable", dst.GetType())
	}
	return nil
}

func readMovie(s *source, moov box) (*movie, error) {
	var mvhd mp4.Mvhd
	if err := decode(s, child(s, moov, "mvhd"), &mvhd); err != nil {
		return nil, err
	}
	mvex := child(s, moov, "mvex")
	m := &movie{fragmented: mvex.exists()}
	if d := mvhd.GetDuration(); d != math.MaxUint32 && d != math.MaxUint64 {
		m.duration = seconds(float64(d), float64(mvhd.Timescale))
	}
	count := 0
	for b := range children(s, moov) {
		if !b.is("trak") {
			continue
		}
		if count++; count > maxStreams {
			return nil, errTooComplex
		}
		t, err := readTrack(s, b, float64(mvhd.Timescale))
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
	var (
		tkhd mp4.Tkhd
		mdhd mp4.Mdhd
		elst mp4.Elst
	)
	if err := decode(s, child(s, trak, "tkhd"), &tkhd); err != nil {
		return nil, err
	}
	if err := decode(s, child(s, mdia, "mdhd"), &mdhd); err != nil {
		return nil, err
	}
	t := &track{id: tkhd.TrackID, video: handler == "vide", scale: float64(mdhd.Timescale)}
	// Only the edits up to the first that shows something move the index.
	if decode(s, child(s, trak, "edts", "elst"), &elst) == nil {
		for i := range elst.Entries {
			if from := elst.GetMediaTime(i); from >= 0 {
				t.shift -= seconds(float64(from), t.scale)
				break
			}
			t.shift += seconds(float64(elst.GetSegmentDuration(i)), movieScale)
		}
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

// addFragment accounts for the samples of a moof box. Its boxes are read
// directly, since a file can have a fragment for every frame.
func (m *movie) addFragment(s *source, moof box, x *index) {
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
		if flags := s.uint(tfhd.body, 4); flags&mp4.TfhdDefaultSampleDurationPresent != 0 {
			skip := 8*flagBit(flags, mp4.TfhdBaseDataOffsetPresent) + 4*flagBit(flags, mp4.TfhdSampleDescriptionIndexPresent)
			ticks = s.uint(tfhd.body+8+skip, 4)
		}
		if tfdt := child(s, traf, "tfdt"); tfdt.exists() {
			at := s.uint(tfdt.body+4, 4+4*flagBit(s.uint(tfdt.body, 1), 1))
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
