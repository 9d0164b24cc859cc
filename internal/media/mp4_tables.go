package media

import (
	"errors"
	"sort"

	"github.com/tdht-project/tdht/internal/unit"
)

// interleave is how far from the video a player finds the matching audio.
// A track that lies further off is stored apart, and does not move the marks.
const interleave = 3 * unit.Second

var errTables = errors.New("its sample tables are missing or inconsistent")

// table is an array of entries, each of width bytes, that is read in place.
type table struct {
	s     *source
	start unit.Bytes
	width unit.Bytes
	len   uint64
}

// openTable returns the array that follows the count at skip bytes into b.
func openTable(s *source, b box, skip, width unit.Bytes) (t table, ok bool) {
	if !b.exists() {
		return table{}, true
	}
	t = table{s: s.fork(), start: b.body + skip + 4, width: width, len: s.uint(b.body+skip, 4)}
	return t, t.start+unit.Bytes(t.len)*width <= b.end
}

// get returns entry i, which is a single number.
func (t *table) get(i uint64) uint64 { return t.s.uint(t.start+unit.Bytes(i)*t.width, t.width) }

// pair returns the first two 32-bit fields of entry i.
func (t *table) pair(i uint64) (a, b uint64) {
	v := t.s.uint(t.start+unit.Bytes(i)*t.width, 8)
	return v >> 32, v & 0xffffffff
}

// timeCursor moves forwards through an stts box.
type timeCursor struct {
	table
	run, sample, tick uint64 // the current run and where it begins
}

func (c *timeCursor) rewind() { c.run, c.sample, c.tick = 0, 0, 0 }

func (c *timeCursor) tickOf(sample uint64) uint64 {
	for ; c.run < c.len && c.s.err == nil; c.run++ {
		count, each := c.pair(c.run)
		if sample < c.sample+count {
			return c.tick + (sample-c.sample)*each
		}
		c.sample, c.tick = c.sample+count, c.tick+count*each
	}
	return c.tick
}

func (c *timeCursor) sampleAt(tick uint64) uint64 {
	for ; c.run < c.len && c.s.err == nil; c.run++ {
		count, each := c.pair(c.run)
		if each > 0 && tick < c.tick+count*each {
			return c.sample + (tick-c.tick)/each
		}
		c.sample, c.tick = c.sample+count, c.tick+count*each
	}
	return c.sample
}

// samples locates a track's samples, which must be asked for in rising order.
type samples struct {
	count                     uint64
	times                     timeCursor
	keys, runs, chunks, sizes table
	sameSize                  uint64 // of every sample, if sizes is empty
	run, runSample            uint64 // the current stsc run and its first sample
	summedTo, summed          uint64 // the last sample located and its place in its chunk
}

func (t *samples) open(s *source, stbl box) error {
	ok := stbl.exists()
	load := func(kind string, skip, width unit.Bytes) table {
		tab, fits := openTable(s, child(s, stbl, kind), skip, width)
		ok = ok && fits
		return tab
	}
	t.times.table, t.keys, t.runs = load("stts", 4, 8), load("stss", 4, 4), load("stsc", 4, 12)
	if t.chunks = load("stco", 4, 4); t.chunks.len == 0 {
		t.chunks = load("co64", 4, 8)
	}
	if stsz := child(s, stbl, "stsz"); stsz.exists() {
		t.sameSize, t.count = s.uint(stsz.body+4, 4), s.uint(stsz.body+8, 4)
		if t.sameSize == 0 {
			t.sizes = load("stsz", 8, 4)
		}
	} else if stz2 := child(s, stbl, "stz2"); stz2.exists() {
		t.count = s.uint(stz2.body+8, 4) // its samples are placed at the start of their chunk
	} else {
		ok = false
	}
	if !ok || t.count > 0 && (t.times.len == 0 || t.runs.len == 0 || t.chunks.len == 0) {
		return errTables
	}
	return nil
}

// keyBefore returns the last sample up to n that playing can start from.
func (t *samples) keyBefore(n uint64) uint64 {
	i := sort.Search(int(min(t.keys.len, 1<<30)), func(i int) bool { return t.keys.get(uint64(i)) > n+1 })
	if i == 0 {
		return n
	}
	return max(t.keys.get(uint64(i-1)), 1) - 1
}

func (t *samples) offsetOf(n uint64) (unit.Bytes, error) {
	for ; t.run < t.runs.len; t.run++ {
		first, each := t.runs.pair(t.run)
		next := t.chunks.len + 1
		if t.run+1 < t.runs.len {
			next, _ = t.runs.pair(t.run + 1)
		}
		if first == 0 || next < first || next > t.chunks.len+1 || n < t.runSample {
			break
		}
		if count := (next - first) * each; n-t.runSample >= count {
			t.runSample += count
			continue
		}
		chunk, inChunk := first-1+(n-t.runSample)/each, (n-t.runSample)%each
		if t.summedTo <= n-inChunk || t.summedTo > n {
			t.summedTo, t.summed = n-inChunk, 0
		}
		for ; t.summedTo < min(n, t.sizes.len) && t.sizes.s.err == nil; t.summedTo++ {
			t.summed += t.sizes.get(t.summedTo)
		}
		return unit.Bytes(t.chunks.get(chunk) + t.summed + inChunk*t.sameSize), nil
	}
	return 0, errTables
}

// sampleAt returns the sample of t that is decoded at the given time.
func (t *track) sampleAt(at unit.MediaTime) uint64 {
	return min(t.count-1, t.times.sampleAt(uint64(max(0, (at-t.shift).Duration().Seconds()*t.scale))))
}

// indexTables marks the lead track's key frames, each at the first byte that
// any track needs from then on.
func (m *movie) indexTables(x *index, size unit.Bytes) error {
	for _, t := range m.tracks {
		if t.count > 0 && t.chunks.get(t.chunks.len-1) > uint64(size) {
			return errTruncated
		}
	}
	lead, length := m.lead, m.length()
	if lead.count == 0 || length <= 0 {
		return nil
	}
	slack := unit.Bytes(float64(size) * min(1, float64(interleave)/float64(length)))
	keyTimes := timeCursor{table: lead.times.table}
	keyTimes.s = keyTimes.s.fork()
	var next uint64 // the first sample not yet marked
	var marked unit.MediaTime
	for at := unit.MediaTime(0); at < length; at += max(length/maxMarks, minMarkGap/2) {
		now := lead.sampleAt(at)
		n := lead.keyBefore(now)
		if n < next || n > now {
			if n = now; n < next || at < marked+maxKeyGap {
				continue
			}
		}
		next, marked = n+1, max(0, lead.time(keyTimes.tickOf(n)))
		leadOffset, err := lead.offsetOf(n)
		if err != nil {
			return err
		}
		offset := leadOffset
		for _, t := range m.tracks {
			if t == lead || t.count == 0 || marked >= t.time(t.end) {
				continue
			}
			if o, err := t.offsetOf(t.sampleAt(marked)); err == nil && o >= leadOffset-slack {
				offset = min(offset, o)
			}
		}
		x.add(unit.Mark{Time: marked, Offset: offset})
	}
	return nil
}
