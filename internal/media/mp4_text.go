package media

import (
	"context"

	"github.com/tdht-project/tdht/internal/unit"
)

// sample returns where sample n lies. Samples must be asked for in rising order.
func (t *samples) sample(n uint64) (unit.Range, error) {
	start, err := t.offsetOf(n)
	size := t.sameSize
	if n < t.sizes.len {
		size = t.sizes.get(n)
	}
	return unit.Range{Start: start, End: start + unit.Bytes(size)}, err
}

// readTextTrack gathers the samples of trak, from its tables and then from fragments.
func readTextTrack(ctx context.Context, s *source, moov, trak box, movieScale float64, text *textTrack) error {
	t, err := openTrack(s, trak, movieScale, false)
	if err != nil {
		return err
	}
	more := func() bool { return ctx.Err() == nil && s.err == nil && text.err == nil }
	add := func(from, to uint64, at unit.Range) bool {
		text.add(t.time(from), t.time(to), s.bytes(at.Start, at.End, maxPacket))
		return more()
	}
	for n := uint64(0); n < t.count && more(); n++ {
		at, err := t.sample(n)
		if err != nil {
			return err
		}
		add(t.times.tickOf(n), t.times.tickOf(n+1), at)
	}
	mvex := child(s, moov, "mvex")
	if !mvex.exists() {
		return nil
	}
	r := fragmentReader{s: s, track: t, add: add}
	for trex := range children(s, mvex) {
		if trex.is("trex") && uint32(s.uint(trex.body+4, 4)) == t.id {
			r.ticks, r.size = s.uint(trex.body+12, 4), s.uint(trex.body+16, 4)
		}
	}
	for moof := range children(s, box{end: s.size}) {
		if !more() {
			break
		}
		if moof.is("moof") {
			r.read(moof)
		}
	}
	return nil
}

// fragmentReader finds one track's samples in the fragments of a movie.
type fragmentReader struct {
	s     *source
	track *track
	// ticks and size are those of a sample whose fragment does not say.
	ticks, size uint64
	// add takes a sample with its times, and reports whether to go on.
	add func(from, to uint64, at unit.Range) bool
}

// optional reads the fields of a box that are present only if their flag is set.
type optional struct {
	s     *source
	flags uint64
	at    unit.Bytes
}

func (o *optional) field(flag uint64, width unit.Bytes, absent uint64) uint64 {
	if o.flags&flag == 0 {
		return absent
	}
	o.at += width
	return o.s.uint(o.at-width, width)
}

func (r fragmentReader) read(moof box) {
	const baseOffset, description, duration, size, fromMoof = 0x1, 0x2, 0x8, 0x10, 0x20000
	next := moof.start // where the data of the last track fragment ended
	for traf := range children(r.s, moof) {
		tfhd := child(r.s, traf, "tfhd")
		if !traf.is("traf") || !tfhd.exists() {
			continue
		}
		header, each := optional{r.s, r.s.uint(tfhd.body, 4), tfhd.body + 8}, r
		if header.flags&fromMoof != 0 {
			next = moof.start
		}
		base := unit.Bytes(header.field(baseOffset, 8, uint64(next)))
		header.field(description, 4, 0)
		each.ticks = header.field(duration, 4, r.ticks)
		each.size = header.field(size, 4, r.size)
		if uint32(r.s.uint(tfhd.body+4, 4)) != r.track.id {
			each.track = nil
		} else if tfdt := child(r.s, traf, "tfdt"); tfdt.exists() {
			r.track.end = r.s.uint(tfdt.body+4, timeWidth(r.s, tfdt))
		}
		next = base
		for trun := range children(r.s, traf) {
			if trun.is("trun") {
				next = each.readRun(trun, base, next)
			}
		}
	}
}

// readRun returns where the run's data ends. With no track it only measures that.
func (r fragmentReader) readRun(trun box, base, at unit.Bytes) unit.Bytes {
	const dataOffset, firstFlags, duration, size, sampleFlags, composition = 0x1, 0x4, 0x100, 0x200, 0x400, 0x800
	run, count := optional{r.s, r.s.uint(trun.body, 4), trun.body + 8}, r.s.uint(trun.body+4, 4)
	if run.flags&dataOffset != 0 {
		at = base + unit.Bytes(int32(run.field(dataOffset, 4, 0)))
	}
	if run.field(firstFlags, 4, 0); r.track == nil && run.flags&size == 0 {
		return at + unit.Bytes(count*r.size)
	}
	for ; count > 0 && run.at <= trun.end && r.s.err == nil; count-- {
		ticks := run.field(duration, 4, r.ticks)
		sample := unit.Range{Start: at, End: at + unit.Bytes(run.field(size, 4, r.size))}
		run.field(sampleFlags, 4, 0)
		run.field(composition, 4, 0)
		if at = sample.End; r.track != nil {
			if r.track.end += ticks; !r.add(r.track.end-ticks, r.track.end, sample) {
				break
			}
		}
	}
	return at
}
