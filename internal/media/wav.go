package media

import (
	"errors"
	"math"

	"github.com/tdht-project/tdht/internal/unit"
)

// WAV, and RF64 (EBU Tech 3306) for recordings over 4 GiB.

func isWAV(b []byte) bool {
	return (hasAt(b, 0, "RIFF") || hasAt(b, 0, "RF64") || hasAt(b, 0, "BW64")) && hasAt(b, 8, "WAVE")
}

type wave struct {
	format    []byte
	data, id3 chunk
}

func readWave(s *source) (w wave) {
	for c := range chunks(s, chunk{body: 12, end: s.size}) {
		switch {
		case c.is("fmt "):
			w.format = s.bytes(c.body, c.end, maxSetup)
		case c.is("id3 "), c.is("ID3 "):
			w.id3 = c
		case c.is("data"):
			// A recorder that never came back leaves no size, or the largest.
			if size := c.end - c.body; size == 0 || size >= math.MaxInt32-pageSize && c.end > s.size || size == math.MaxUint32 {
				c.end, c.unsized = s.size, true
			}
			if w.data = c; c.unsized {
				return w
			}
		}
	}
	return w
}

func parseWAV(s *source, c *container) error {
	w := readWave(s)
	if len(w.format) < 12 || w.data.end == 0 {
		return errors.New("its format or samples are missing")
	}
	c.cut = w.data.end > s.size
	c.sealed = !c.cut && !w.data.unsized
	c.duration = seconds(float64(min(w.data.end, s.size)-w.data.body), float64(le.Uint32(w.format[8:])))
	c.index.add(unit.Mark{Offset: w.data.body})
	c.need(0, w.data.body)
	return nil
}

func inspectWAV(s *source, c *Contents) {
	if w := readWave(s); w.format != nil {
		t := stream{Kind: Audio}
		t.readWaveFormat(w.format)
		c.add(t)
		c.readID3(s.bytes(w.id3.body, w.id3.end, maxComments))
	}
}
