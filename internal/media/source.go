package media

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// pageSize is the least that is read at once.
	pageSize = 4 * unit.KiB
	// scanSize is how much a search reads at once.
	scanSize = 16 * unit.KiB
	// maxPeeks bounds the work on any file to a second or two. A day of video
	// at 60 frames a second has 5 million frames.
	maxPeeks = 1 << 24
	// maxRead bounds reading likewise.
	maxRead = 4 * unit.GiB
)

var errTooComplex = errors.New("it has too many parts")

// file is what the windows onto one file share.
type file struct {
	r     io.ReaderAt
	size  unit.Bytes
	read  unit.Bytes
	peeks int
	// err is the first failure. From then on the file looks empty, which ends
	// every parser's loops.
	err error
}

// source is a buffered window onto a file.
type source struct {
	*file
	buf []byte
	at  unit.Bytes
}

func newSource(r io.ReaderAt, size unit.Bytes) *source {
	return &source{file: &file{r: r, size: size}}
}

// fork returns another window, for reading two places in turn.
func (s *source) fork() *source { return &source{file: s.file} }

// peek returns the n bytes at off, or fewer at the end of the file. They are
// valid until the next peek.
func (s *source) peek(off, n unit.Bytes) []byte {
	if s.peeks++; s.err == nil && (s.peeks > maxPeeks || s.read > maxRead) {
		s.err = errTooComplex
	}
	if s.err != nil || off < 0 || off >= s.size || n <= 0 {
		return nil
	}
	n = min(n, s.size-off)
	if off < s.at || off+n > s.at+unit.Bytes(len(s.buf)) {
		want := min(max(n, pageSize), s.size-off)
		if unit.Bytes(cap(s.buf)) < want {
			s.buf = make([]byte, want)
		}
		s.buf, s.at = s.buf[:want], off
		s.read += want
		if got, err := s.r.ReadAt(s.buf, int64(off)); got < len(s.buf) {
			if s.err = err; err == nil || errors.Is(err, io.EOF) {
				s.err = io.ErrUnexpectedEOF
			}
			return nil
		}
	}
	return s.buf[off-s.at:][:n]
}

// bytes returns a copy of what lies from start to end, or nil if that is over limit.
func (s *source) bytes(start, end, limit unit.Bytes) []byte {
	if end-start > limit {
		return nil
	}
	return bytes.Clone(s.peek(start, end-start))
}

// renew gives a walk that only moves forwards a fresh allowance of work.
func (s *source) renew() { s.peeks, s.read = 0, 0 }

// uint returns the big-endian number in the n bytes at off.
func (s *source) uint(off, n unit.Bytes) uint64 { return bigEndian(s.peek(off, n)) }

// search returns the first place from from, and before to, where magic begins
// and accept agrees. Accept may use s.
func (s *source) search(from, to unit.Bytes, magic string, accept func(unit.Bytes) bool) (unit.Bytes, bool) {
	overlap := unit.Bytes(len(magic) - 1)
	for to = min(to, s.size); from < to && s.err == nil; {
		// After a refused match, carry on in what is already buffered.
		n := scanSize
		if left := s.at + unit.Bytes(len(s.buf)) - from - overlap; from >= s.at && left > 0 {
			n = left
		}
		n = min(n, to-from)
		i := unit.Bytes(bytes.Index(s.peek(from, n+overlap), []byte(magic)))
		switch {
		case i < 0:
			from += n
		case accept(from + i):
			return from + i, true
		default:
			from += i + 1
		}
	}
	return 0, false
}

func bigEndian(b []byte) (v uint64) {
	for _, c := range b {
		v = v<<8 | uint64(c)
	}
	return v
}

var (
	be = binary.BigEndian
	le = binary.LittleEndian
)
