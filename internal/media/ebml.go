package media

import (
	"iter"
	"math"
	"math/bits"

	"github.com/tdht-project/tdht/internal/unit"
)

// EBML: RFC 8794. ebml-go decodes a stream from its start and cannot seek, so
// reaching the cues or the last cluster with it would mean reading the film.

// element is an element's id and place.
type element struct {
	id               uint64
	start, body, end unit.Bytes
	// unsized is set if the writer did not know the size. End is then the parent's.
	unsized bool
}

// vint returns the variable-length number that b begins with, and its length,
// which is 0 if there is none.
func vint(b []byte) (v uint64, n int) {
	if len(b) == 0 {
		return 0, 0
	}
	if n = bits.LeadingZeros8(b[0]) + 1; n > min(8, len(b)) {
		return 0, 0
	}
	return bigEndian(b[:n]) &^ (1 << (7 * n)), n
}

// readElement reads the header at off. The element may claim to reach past end.
func readElement(s *source, off, end unit.Bytes) (element, bool) {
	h := s.peek(off, min(12, end-off))
	_, idLen := vint(h)
	size, sizeLen := vint(h[idLen:])
	if idLen == 0 || idLen > 4 || sizeLen == 0 {
		return element{}, false
	}
	e := element{id: bigEndian(h[:idLen]), start: off, body: off + unit.Bytes(idLen+sizeLen)}
	e.end = e.body + unit.Bytes(size)
	if size == 1<<(7*sizeLen)-1 {
		e.end, e.unsized = end, true
	}
	return e, true
}

// elements yields the elements in parent, up to the first that does not fit.
func elements(s *source, parent element) iter.Seq[element] {
	return func(yield func(element) bool) {
		for off := parent.body; ; {
			e, ok := readElement(s, off, parent.end)
			if !ok || e.end > parent.end || !yield(e) {
				return
			}
			off = e.end
		}
	}
}

// find returns the first element in parent with the given id, or the zero element.
func (e element) find(s *source, id uint64) element {
	for c := range elements(s, e) {
		if c.id == id {
			return c
		}
	}
	return element{}
}

func (e element) uint(s *source) uint64 { return s.uint(e.body, min(8, e.end-e.body)) }

func (e element) float(s *source) float64 {
	if e.end-e.body == 4 {
		return float64(math.Float32frombits(uint32(e.uint(s))))
	}
	return math.Float64frombits(e.uint(s))
}
