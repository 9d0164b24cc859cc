package media

import (
	"bytes"
	"compress/bzip2"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	idBlockDuration = 0x9b
	idEncodings     = 0x6d80
	idEncoding      = 0x6240
	idEncodingScope = 0x5032
	idEncodingType  = 0x5033
	idCompression   = 0x5034
	idAlgorithm     = 0x4254
	idStripped      = 0x4255

	// The algorithms of compression.
	packedZlib, packedBzip, packedStripped = 0, 1, 3
	// The bits of an encoding's scope.
	scopeFrames, scopeSetup = 1, 2
)

// matroskaText is a text track, and how its blocks are compressed.
type matroskaText struct {
	*textTrack
	scope, algorithm uint64
	stripped         []byte
	inflater         io.ReadCloser // kept, since each has a large window
}

func newMatroskaText(s *source, entry element, text *textTrack) *matroskaText {
	t := &matroskaText{textTrack: text}
	t.forced = entry.uintOr(s, idFlagForced, 0) != 0
	if encoding := entry.find(s, idEncodings).find(s, idEncoding); encoding.id != 0 {
		compression := encoding.find(s, idCompression)
		stripped := compression.find(s, idStripped)
		t.scope, t.algorithm = encoding.uintOr(s, idEncodingScope, scopeFrames), compression.uintOr(s, idAlgorithm, packedZlib)
		t.stripped = s.bytes(stripped.body, stripped.end, maxSetup)
		if encoding.uintOr(s, idEncodingType, 0) != 0 {
			t.err = errors.New("it is encrypted")
		} else if t.algorithm != packedZlib && t.algorithm != packedBzip && t.algorithm != packedStripped {
			t.err = fmt.Errorf("its compression (number %d) is not supported", t.algorithm)
		}
	}
	private := entry.find(s, idCodecPrivate)
	t.Header, _ = t.unpack(s.peek(private.body, min(private.end-private.body, maxPacket)), scopeSetup)
	return t
}

// unpack returns a copy of data, which is compressed if the encoding has that scope.
func (t *matroskaText) unpack(data []byte, scope uint64) (_ []byte, err error) {
	var r io.Reader = bytes.NewReader(data)
	switch {
	case t.scope&scope == 0:
		return bytes.Clone(data), nil
	case t.algorithm == packedStripped:
		return slices.Concat(t.stripped, data), nil
	case t.algorithm == packedBzip:
		r = bzip2.NewReader(r)
	case t.inflater == nil:
		t.inflater, err = zlib.NewReader(r)
		r = t.inflater
	default:
		err = t.inflater.(zlib.Resetter).Reset(r, nil)
		r = t.inflater
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(r, int64(maxPacket)))
}

// readTexts visits every block, since no writer is bound to index each cue. It steps
// into clusters, so they need no size, and reports whether it met no damage.
func (m *matroska) readTexts(ctx context.Context, texts map[uint64]*matroskaText) (whole bool) {
	var base float64
	whole = true
	for off, steps := m.clusters.Start, 0; off > 0 && off < m.clusters.End && m.s.err == nil; steps++ {
		if steps%1024 == 0 {
			if m.s.renew(); ctx.Err() != nil {
				return false
			}
		}
		e, ok := readElement(m.s, off, m.clusters.End)
		if ok && e.id == idCluster {
			off = e.body
			continue
		}
		if !ok || e.end > m.clusters.End || e.unsized {
			next, _ := m.findCluster(off+1, m.clusters.End)
			off, whole = next.Offset, false
			continue
		}
		switch off = e.end; e.id {
		case idTimestamp:
			base = float64(e.uint(m.s))
		case idSimpleBlock:
			whole = m.readText(texts, base, e, element{}) && whole
		case idBlockGroup:
			whole = m.readText(texts, base, e.find(m.s, idBlock), e) && whole
		}
	}
	return whole && m.s.err == nil && m.segment.end <= m.s.size
}

// readText keeps a block if it is one of texts, and reports whether it was readable.
func (m *matroska) readText(texts map[uint64]*matroskaText, base float64, block, group element) bool {
	const header, lacing = 3, 0x06 // after the track's number: time and flags
	h := m.s.peek(block.body, min(8+header, block.end-block.body))
	number, n := vint(h)
	t := texts[number]
	if t == nil || t.err != nil {
		return true
	}
	if len(h) < n+header || h[n+2]&lacing != 0 || block.end-block.body > maxPacket {
		return false
	}
	ticks, start := base+float64(int16(be.Uint16(h[n:]))), block.body+unit.Bytes(n+header)
	data, err := t.unpack(m.s.peek(start, block.end-start), scopeFrames)
	if err == nil {
		t.add(m.time(ticks), m.time(ticks+float64(group.uintOr(m.s, idBlockDuration, 0))), data)
	}
	return err == nil
}
