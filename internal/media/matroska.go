package media

import (
	"errors"

	"github.com/tdht-project/tdht/internal/unit"
)

// Matroska and WebM: RFC 9559.
const (
	idDocType        = 0x4282
	idSegment        = 0x18538067
	idSeekHead       = 0x114d9b74
	idSeekPosition   = 0x53ac
	idInfo           = 0x1549a966
	idTimestampScale = 0x2ad7b1
	idDuration       = 0x4489
	idTracks         = 0x1654ae6b
	idTrackNumber    = 0xd7
	idTrackType      = 0x83
	idCues           = 0x1c53bb6b
	idCueTime        = 0xb3
	idCuePositions   = 0xb7
	idCueTrack       = 0xf7
	idCueCluster     = 0xf1
	idCluster        = 0x1f43b675
	idTimestamp      = 0xe7
	idSimpleBlock    = 0xa3
	idBlockGroup     = 0xa0
	idBlock          = 0xa1
	idCRC            = 0xbf
	idVoid           = 0xec

	clusterMagic = "\x1f\x43\xb6\x75"
	videoTrack   = 1
	audioTrack   = 2

	// maxSeeks is how many entries of the seek heads are followed.
	maxSeeks = 64
	// cueChecks is how many cues are checked to lead to a cluster.
	cueChecks = 32
)

// matroska is a segment's top-level elements.
type matroska struct {
	s                  *source
	segment            element
	info, tracks, cues element
	chapters, attached element
	webm               bool
	seeks              []unit.Bytes
	clusters           unit.Range
	tick               float64 // in nanoseconds
	lead               uint64  // the track that the index follows
	playable           map[uint64]bool
}

// openMatroska finds the first segment and its top-level elements.
func openMatroska(s *source, c *container) (*matroska, error) {
	header, _ := readElement(s, 0, s.size)
	m := &matroska{s: s, tick: 1e6, webm: hasAt(s.peek(header.find(s, idDocType).body, 4), 0, "webm")}
	if m.webm {
		c.contentType = "video/webm"
	}
	for off := header.end; m.segment.id != idSegment; off = m.segment.end {
		var ok bool
		if m.segment, ok = readElement(s, off, s.size); !ok {
			return nil, errors.New("it has no segment")
		}
	}
	if m.segment.end == m.segment.body { // a writer that never came back to it
		m.segment.end, m.segment.unsized = s.size, true
	}
	m.readTopLevel(c)
	if scale := m.info.find(s, idTimestampScale).uint(s); scale > 0 {
		m.tick = float64(scale)
	}
	return m, nil
}

func parseMatroska(s *source, c *container) error {
	m, err := openMatroska(s, c)
	if err != nil {
		return err
	}
	if video := m.readTracks(); !video && m.lead != 0 {
		if c.contentType = "audio/x-matroska"; m.webm {
			c.contentType = "audio/webm"
		}
	}
	switch {
	case m.segment.end > s.size:
		return errTruncated
	case m.info.id == 0 || m.lead == 0 || m.clusters.Start == 0:
		return errors.New("its tracks or clusters are missing")
	}
	// An unfinished download has its full size, with holes.
	for _, off := range m.seeks {
		if off < m.segment.end && s.uint(off, 4) == 0 {
			return errHole
		}
	}
	c.need(0, m.clusters.Start)
	c.sealed = !m.segment.unsized
	c.duration = m.time(m.info.find(s, idDuration).float(s))
	if err := m.indexCues(&c.index); err != nil {
		return err
	}

	// A recorder states no duration, or one that it only expected to reach.
	var origin unit.MediaTime
	if c.duration <= 0 || m.segment.unsized {
		first, _ := m.findCluster(m.clusters.Start, m.clusters.End)
		var end unit.MediaTime
		if end, c.cut = m.readEnd(); end <= 0 {
			return errors.New("it has no readable frames near its end")
		}
		origin, c.duration = first.Time, end-first.Time
	}
	if len(c.index.marks) < 2 || origin > minMarkGap {
		c.index = index{}
		for _, mark := range sample(s, m.clusters, m.findCluster) {
			c.index.add(unit.Mark{Time: mark.Time - origin, Offset: mark.Offset})
		}
	}
	return nil
}

func (m *matroska) time(ticks float64) unit.MediaTime { return seconds(ticks*m.tick, 1e9) }

// readTopLevel finds the elements before the first cluster, and those that the
// seek heads point to. A player reads the same ones.
func (m *matroska) readTopLevel(c *container) {
	m.clusters.End = min(m.segment.end, m.s.size)
	for off := m.segment.body; ; {
		e, ok := readElement(m.s, off, m.clusters.End)
		if !ok {
			return
		}
		if e.id == idCluster {
			m.clusters.Start = off
			break
		}
		m.note(e)
		off = e.end
	}
	for i := 0; i < len(m.seeks); i++ {
		if e, ok := readElement(m.s, m.seeks[i], m.segment.end); ok && e.start > m.clusters.Start && e.id != idCluster && e.id>>28 == 1 && !e.unsized {
			m.note(e)
			c.need(e.start, e.end)
		}
	}
}

func (m *matroska) note(e element) {
	switch e.id {
	case idInfo:
		m.info = e
	case idTracks:
		m.tracks = e
	case idCues:
		m.cues = e
	case idChapters:
		m.chapters = e
	case idAttachments:
		m.attached = e
	case idSeekHead:
		for seek := range elements(m.s, e) {
			if len(m.seeks) == maxSeeks {
				return
			}
			if seek.id != idCRC && seek.id != idVoid {
				m.seeks = append(m.seeks, m.segment.body+unit.Bytes(seek.find(m.s, idSeekPosition).uint(m.s)))
			}
		}
	}
}

// readTracks chooses the lead track and reports whether it is video.
func (m *matroska) readTracks() (video bool) {
	m.playable = map[uint64]bool{}
	for entry := range elements(m.s, m.tracks) {
		kind := entry.find(m.s, idTrackType).uint(m.s)
		if entry.id == idCRC || kind != videoTrack && kind != audioTrack || len(m.playable) == maxStreams {
			continue
		}
		number := entry.find(m.s, idTrackNumber).uint(m.s)
		m.playable[number] = true
		if m.lead == 0 || kind == videoTrack && !video {
			m.lead, video = number, kind == videoTrack
		}
	}
	return video
}

func (m *matroska) indexCues(x *index) error {
	for point := range elements(m.s, m.cues) {
		if point.id == idCRC || point.id == idVoid {
			continue
		}
		at := m.time(float64(point.find(m.s, idCueTime).uint(m.s)))
		for e := range elements(m.s, point) {
			if e.id == idCuePositions && e.find(m.s, idCueTrack).uint(m.s) == m.lead {
				x.add(unit.Mark{Time: at, Offset: m.segment.body + unit.Bytes(e.find(m.s, idCueCluster).uint(m.s))})
			}
		}
	}
	for i := len(x.marks) - 1; i >= 0; i -= len(x.marks)/cueChecks + 1 {
		if m.s.uint(x.marks[i].Offset, 4) != idCluster {
			return errHole
		}
	}
	return nil
}

// findCluster returns the first cluster that begins between from and to.
func (m *matroska) findCluster(from, to unit.Bytes) (mark unit.Mark, ok bool) {
	mark.Offset, ok = m.s.search(from, to, clusterMagic, func(off unit.Bytes) bool {
		cluster, _ := readElement(m.s, off, m.clusters.End)
		for e := range elements(m.s, cluster) {
			if e.id != idCRC && e.id != idVoid {
				mark.Time = m.time(float64(e.uint(m.s)))
				return e.id == idTimestamp && e.end-e.body <= 8
			}
		}
		return false
	})
	return mark, ok
}

// readEnd returns when the last frame is over, and whether the file stops
// inside an element.
func (m *matroska) readEnd() (end unit.MediaTime, cut bool) {
	tail(m.clusters, 64*unit.KiB, func(from unit.Bytes) bool {
		first, ok := m.findCluster(from, m.clusters.End)
		if !ok {
			return false
		}
		var tracks map[uint64]*frames
		tracks, cut = m.readBlocks(first.Offset)
		several := false
		for _, f := range tracks {
			end, several = max(end, f.end()), several || f.count > 1
		}
		return several
	})
	return end, cut
}

// readBlocks follows the blocks from the cluster at off to the end. It steps
// into clusters and groups rather than over them, so they need no size.
func (m *matroska) readBlocks(off unit.Bytes) (tracks map[uint64]*frames, cut bool) {
	tracks = map[uint64]*frames{}
	var base float64
	for off < m.clusters.End {
		e, ok := readElement(m.s, off, m.clusters.End)
		if cut = cut || !ok || e.end > m.clusters.End; ok && (e.id == idCluster || e.id == idBlockGroup) {
			off = e.body
			continue
		}
		if !ok || e.end > m.clusters.End {
			break
		}
		switch e.id {
		case idTimestamp:
			base = float64(e.uint(m.s))
		case idSimpleBlock, idBlock:
			h := m.s.peek(e.body, min(10, e.end-e.body))
			if track, n := vint(h); m.playable[track] && len(h) >= n+2 {
				if tracks[track] == nil {
					tracks[track] = &frames{}
				}
				tracks[track].add(m.time(base + float64(int16(be.Uint16(h[n:])))))
			}
		}
		off = e.end
	}
	return tracks, cut
}
