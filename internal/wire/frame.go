// Package wire encodes the transfer protocol, which docs/protocol.md describes.
package wire

//go:generate protoc --go_out=. --go_opt=paths=source_relative transfer.proto

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/libp2p/go-libp2p/core/protocol"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Protocol names the transfer protocol and its version.
const Protocol protocol.ID = "/tdht/transfer/1"

// MaxFrame holds a manifest, a listing and two sets of MaxRuns runs.
const MaxFrame = 256 << 10

// ErrMalformed means that a peer broke the protocol.
var ErrMalformed = errors.New("malformed message")

// Kind is a frame's first byte. Video data stays out of protobuf so that it is
// neither copied nor allocated.
type Kind byte

// The kinds of frame.
const (
	KindControl Kind = iota // an Ask or a Tell
	KindPiece               // stripe, row and data; no data if the supplier lacks it after all
	KindPage                // page number and page
	KindChunk               // the next bytes of an attachment
	KindMore                // empty: another piece comes right after the next
)

const (
	headerLen = 4
	pieceLen  = 6
	pageLen   = 4
)

// Frame is one message. Its body is valid until the next is read.
type Frame struct {
	Kind Kind
	Body []byte
}

// Reader reads frames: a kind, a three-byte length, and the body.
type Reader struct {
	r    *bufio.Reader
	body []byte
}

// NewReader returns a Reader on r.
func NewReader(r io.Reader) *Reader { return &Reader{r: bufio.NewReaderSize(r, 2048)} }

// Peek waits for the next frame to begin, and returns its kind and the length of its body.
func (r *Reader) Peek() (Kind, int, error) {
	header, err := r.r.Peek(headerLen)
	if err != nil {
		return 0, 0, err
	}
	n := int(binary.BigEndian.Uint32(header) & 0xffffff)
	if n > MaxFrame {
		return 0, 0, fmt.Errorf("%w: a frame of %d bytes is over the limit of %d", ErrMalformed, n, MaxFrame)
	}
	return Kind(header[0]), n, nil
}

// Release frees the buffer, which otherwise stays as large as the largest frame.
func (r *Reader) Release() { r.body = nil }

// Next returns the next frame.
func (r *Reader) Next() (Frame, error) {
	kind, n, err := r.Peek()
	if err != nil {
		return Frame{}, err
	}
	_, _ = r.r.Discard(headerLen) // they are buffered
	r.body = slices.Grow(r.body[:0], n)[:n]
	_, err = io.ReadFull(r.r, r.body)
	return Frame{kind, r.body}, err
}

// Control reads the next frame into m, and fails if it is of another kind.
func (r *Reader) Control(m proto.Message) error {
	f, err := r.Next()
	if err != nil {
		return err
	}
	return f.Control(m)
}

// Control decodes a control frame into m.
func (f Frame) Control(m proto.Message) error {
	if f.Kind != KindControl || proto.Unmarshal(f.Body, m) != nil {
		return ErrMalformed
	}
	return nil
}

// Piece splits a piece frame.
func (f Frame) Piece(l *unit.Layout) (exchange.Piece, []byte, error) {
	if len(f.Body) < pieceLen {
		return exchange.Piece{}, nil, ErrMalformed
	}
	p, err := piece(binary.BigEndian.Uint32(f.Body), uint32(binary.BigEndian.Uint16(f.Body[4:])), l)
	return p, f.Body[pieceLen:], err
}

// Page splits a page frame.
func (f Frame) Page(l *unit.Layout) (unit.Page, []byte, error) {
	if len(f.Body) < pageLen || unit.Page(binary.BigEndian.Uint32(f.Body)) >= l.Pages() {
		return 0, nil, ErrMalformed
	}
	return unit.Page(binary.BigEndian.Uint32(f.Body)), f.Body[pageLen:], nil
}

func appendHeader(to []byte, kind Kind, n int) []byte {
	return binary.BigEndian.AppendUint32(to, uint32(kind)<<24|uint32(n))
}

// AppendControl appends a control frame.
func AppendControl(to []byte, m proto.Message) []byte {
	// Marshal fails only on invalid UTF-8, and these messages hold no strings.
	to, _ = proto.MarshalOptions{Deterministic: true}.MarshalAppend(appendHeader(to, KindControl, proto.Size(m)), m)
	return to
}

// AppendPiece appends a piece frame. read puts the data at the start of the
// buffer that it is given, which has size bytes, and returns its length.
func AppendPiece(to []byte, p exchange.Piece, size unit.Bytes, read func(buf []byte) int) []byte {
	start := len(to)
	data := start + headerLen + pieceLen
	to = slices.Grow(to, headerLen+pieceLen+int(size))
	n := read(to[data : data+int(size)])
	to = appendHeader(to, KindPiece, pieceLen+n)
	to = binary.BigEndian.AppendUint32(to, uint32(p.Stripe))
	return binary.BigEndian.AppendUint16(to, uint16(p.Row))[:data+n]
}

// AppendMore appends the frame that goes before each piece of a burst but the last.
func AppendMore(to []byte) []byte { return appendHeader(to, KindMore, 0) }

// AppendPage appends a page frame.
func AppendPage(to []byte, p unit.Page, raw []byte) []byte {
	return append(binary.BigEndian.AppendUint32(appendHeader(to, KindPage, pageLen+len(raw)), uint32(p)), raw...)
}

// AppendChunk appends a frame with part of an attachment.
func AppendChunk(to, data []byte) []byte {
	return append(appendHeader(to, KindChunk, len(data)), data...)
}
