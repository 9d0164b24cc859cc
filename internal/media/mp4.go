package media

import (
	"errors"
	"iter"

	"github.com/tdht-project/tdht/internal/unit"
)

// MP4 and QuickTime: ISO/IEC 14496-12. The parser descends only along fixed
// paths, so no file can make it nest deeper.
//
// go-mp4 is not used: it builds its box descriptions at start-up, which costs
// every command about 2 ms, and it loads each table whole through
// reflection, where a film has about a million entries.

// box is a box's type and place.
type box struct {
	kind             [4]byte
	start, body, end unit.Bytes
}

func (b box) is(kind string) bool { return string(b.kind[:]) == kind }

func (b box) exists() bool { return b.end > 0 }

func isMP4(b []byte) bool {
	if len(b) < 12 {
		return false
	}
	switch string(b[4:8]) {
	case "ftyp":
		switch string(b[8:12]) {
		case "heic", "heix", "mif1", "msf1", "avif", "avis", "crx ": // pictures
			return false
		}
		return b[0] == 0
	case "moov", "mdat", "wide", "free", "skip", "pnot":
		// Old QuickTime files have no ftyp. Text can have these words here, but
		// has no zero bytes.
		return b[0] == 0 || b[8] == 0
	}
	return false
}

// readBox reads the header at off. The box may claim to reach past end.
func readBox(s *source, off, end unit.Bytes) (box, bool) {
	h := s.peek(off, min(16, end-off))
	if len(h) < 8 {
		return box{}, false
	}
	b := box{kind: [4]byte(h[4:]), start: off, body: off + 8}
	size := unit.Bytes(be.Uint32(h))
	switch {
	case size == 0:
		size = end - off
	case size == 1 && len(h) == 16:
		size, b.body = unit.Bytes(be.Uint64(h[8:])), off+16
	}
	b.end = off + size
	return b, b.end >= b.body
}

// children yields the boxes in parent, up to the first that does not fit.
func children(s *source, parent box) iter.Seq[box] {
	return func(yield func(box) bool) {
		for off := parent.body; ; {
			b, ok := readBox(s, off, parent.end)
			if !ok || b.end > parent.end || !yield(b) {
				return
			}
			off = b.end
		}
	}
}

// child returns the first box along path from parent, or the zero box.
func child(s *source, parent box, path ...string) box {
	for _, kind := range path {
		var found box
		for b := range children(s, parent) {
			if b.is(kind) {
				found = b
				break
			}
		}
		parent = found
	}
	return parent
}

func parseMP4(s *source, c *container) error {
	if h := s.peek(0, 12); !hasAt(h, 4, "ftyp") || hasAt(h, 8, "qt  ") {
		c.contentType = "video/quicktime"
	} else if hasAt(h, 8, "M4A ") || hasAt(h, 8, "M4B ") {
		c.contentType = "audio/mp4"
	}
	var (
		m        *movie
		hasMedia bool
		fragment box // a moof whose data is yet to come
		mfra     box
		off      unit.Bytes
	)
	for off < s.size {
		b, ok := readBox(s, off, s.size)
		if !ok || b.end > s.size {
			if b.is("moov") || b.is("mdat") && (m == nil || !m.fragmented) {
				return errTruncated
			}
			break // cameras append data of their own, so this alone is no damage
		}
		if !hasMedia && len(c.head) < 8*maxHead {
			if c.need(b.start, b.body); !b.is("mdat") && !b.is("free") && !b.is("skip") {
				c.need(b.body, b.end)
			}
		}
		switch {
		case b.is("moov") && m == nil:
			var err error
			if m, err = readMovie(s, b); err != nil {
				return err
			}
			if !m.lead.video {
				c.contentType = "audio/mp4"
			} else if c.contentType == "audio/mp4" {
				c.contentType = "video/mp4"
			}
			if err := m.indexTables(&c.index, s.size); err != nil {
				return err
			}
			c.need(b.start, b.end)
		case b.is("moof"):
			fragment = b
		case b.is("mdat"):
			hasMedia = true
			if m != nil && fragment.exists() {
				m.addFragment(s, fragment, &c.index)
			}
			fragment = box{}
		case b.is("mfra"):
			mfra = b
		case b.kind == [4]byte{} && m != nil && m.fragmented && !mfra.exists() && b.end-b.start > pageSize:
			return errHole // zeros where a fragment should be, and too many for padding
		}
		off = b.end
	}
	if m == nil {
		return errors.New("its index, the moov box, is missing")
	}
	if !hasMedia {
		return errTruncated
	}
	c.cut = m.fragmented && !mfra.exists() && (off < s.size || fragment.exists())
	c.duration, c.sealed = m.length(), !m.fragmented || mfra.exists()
	c.need(mfra.start, mfra.end)
	return nil
}
