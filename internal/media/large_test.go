package media

import (
	"bytes"
	"encoding/binary"
	"runtime"
	"slices"
	"testing"

	"github.com/tdht-project/tdht/internal/unit"
)

// virtual is a file too big to store, which makes its bytes when they are read.
type virtual struct {
	size, read unit.Bytes
	fill       func(p []byte, off unit.Bytes) // p is zeroed
}

func (v *virtual) ReadAt(p []byte, off int64) (int, error) {
	clear(p)
	v.fill(p, unit.Bytes(off))
	v.read += unit.Bytes(len(p))
	return len(p), nil
}

// overlay copies the part of data, which lies at at, that falls in p at off.
func overlay(p []byte, off unit.Bytes, data []byte, at unit.Bytes) {
	if at < off+unit.Bytes(len(p)) && off < at+unit.Bytes(len(data)) {
		copy(p[max(0, at-off):], data[max(0, off-at):])
	}
}

// probe checks that Probe reads under 2% of v and allocates under 4 MiB.
func (v *virtual) probe(t *testing.T) Info {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	info := Probe(v, v.size)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; v.read > v.size/50 || allocated > 4<<20 {
		t.Errorf("read %d of %d bytes and allocated %d", v.read, v.size, allocated)
	}
	checkInfo(t, info, v.size)
	return info
}

func words(order binary.AppendByteOrder, values ...uint32) (b []byte) {
	for _, v := range values {
		b = order.AppendUint32(b, v)
	}
	return b
}

func mp4Box(kind string, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat(words(be, uint32(8+len(body))), []byte(kind), body)
}

func TestTwoHourMP4(t *testing.T) {
	const fps, count, perChunk, keyEvery = 30, 2 * 3600 * 30, 7, 60
	ftyp := mp4Box("ftyp", []byte("isom\x00\x00\x00\x00"))
	var sizes, chunks, keys []byte
	offsets := make([]unit.Bytes, count)
	off := unit.Bytes(len(ftyp) + 16)
	for i := range count {
		size := uint32(10000 + 80000*(i/(count/2))) // the second hour is denser
		if offsets[i] = off; i%perChunk == 0 {
			chunks = be.AppendUint64(chunks, uint64(off))
		}
		if i%keyEvery == 0 {
			keys = be.AppendUint32(keys, uint32(i+1))
		}
		sizes, off = be.AppendUint32(sizes, size), off+unit.Bytes(size)
	}
	start := be.AppendUint64(slices.Concat(ftyp, words(be, 1), []byte("mdat")), uint64(off)-uint64(len(ftyp)))
	clock := words(be, 0, 0, 0, fps, count)
	moov := mp4Box("moov", mp4Box("mvhd", clock), mp4Box("trak", mp4Box("tkhd", words(be, 0, 0, 0, 1)), mp4Box("mdia",
		mp4Box("mdhd", clock), mp4Box("hdlr", words(be, 0, 0), []byte("vide")), mp4Box("minf", mp4Box("stbl",
			mp4Box("stts", words(be, 0, 1, count, 1)),
			mp4Box("stss", words(be, 0, count/keyEvery), keys),
			mp4Box("stsc", words(be, 0, 1, 1, perChunk, 1)),
			mp4Box("stsz", words(be, 0, 0, count), sizes),
			mp4Box("co64", words(be, 0, uint32(len(chunks)/8)), chunks))))))
	v := virtual{size: off + unit.Bytes(len(moov)), fill: func(p []byte, at unit.Bytes) {
		overlay(p, at, start, 0)
		overlay(p, at, moov, off)
	}}

	info := v.probe(t)
	wantWhole(t, info, "video/mp4", 7200)
	if want := []unit.Range{{End: offsets[0]}, {Start: off, End: v.size}}; !slices.Equal(info.Head, want) || len(info.Index) < 2000 {
		t.Errorf("head %v and %d marks, want %v", info.Head, len(info.Index), want)
	}
	for _, m := range info.Index {
		if i := m.Time * fps / unit.Second; i%keyEvery != 0 || m.Offset != offsets[i] {
			t.Fatalf("mark %v, but frame %d is at %d", m, i, offsets[i])
		}
	}
}

// repeated returns a file of start and then count pieces of the given size,
// each beginning with what header gives.
func repeated(start []byte, count int, size unit.Bytes, header func(b []byte, i int) []byte) *virtual {
	first := unit.Bytes(len(start))
	var buf []byte
	return &virtual{size: first + unit.Bytes(count)*size, fill: func(p []byte, off unit.Bytes) {
		overlay(p, off, start, 0)
		for i := max(0, off-first) / size; first+i*size < off+unit.Bytes(len(p)); i++ {
			buf = header(buf[:0], int(i))
			overlay(p, off, buf, first+i*size)
		}
	}}
}

func wantSteadyIndex(t *testing.T, info Info, size unit.Bytes, atLeast int) {
	t.Helper()
	if len(info.Index) < atLeast {
		t.Errorf("only %d marks", len(info.Index))
	}
	for _, m := range info.Index {
		want := unit.MediaTime(float64(info.Duration) * float64(m.Offset) / float64(size))
		if d := m.Time - want; max(d, -d) > 2*unit.Second {
			t.Fatalf("mark %v should be at %v", m, want)
		}
	}
}

func TestTenGigabyteTS(t *testing.T) {
	const perFrame, count = 300, 2 * 3600 * 25
	v := repeated(nil, perFrame*count, tsPacket, func(b []byte, i int) []byte {
		if i%perFrame != 0 {
			return append(b, "\x47\x01\x00\x10"...)
		}
		pts := (uint64(i/perFrame)*3600 + 1<<33 - 1e8) % (1 << 33) // it wraps in the first hour
		return append(append(b, "\x47\x41\x00\x10\x00\x00\x01\xe0\x00\x00\x80\x80\x05"...),
			byte(pts>>29)|0x21, byte(pts>>22), byte(pts>>14)|1, byte(pts>>7), byte(pts<<1)|1)
	})
	info := v.probe(t)
	wantWhole(t, info, "video/mp2t", 7200)
	wantSteadyIndex(t, info, v.size, 1000)
}

func TestTenGigabyteRecording(t *testing.T) {
	const size = 1400 * unit.KiB
	live := fixture(t, "live.webm")
	v := repeated(live[:bytes.Index(live, []byte(clusterMagic))], 7200, size, func(b []byte, i int) []byte {
		b = be.AppendUint32(append(b, clusterMagic+"\xff\xe7\x84"...), uint32(i*1000))
		b = be.AppendUint32(append(b, idSimpleBlock), 1<<28|uint32(size)-uint32(len(b))-5)
		return append(b, "\x81\x00\x00"...)
	})
	info := v.probe(t)
	wantWhole(t, info, "video/webm", 7200)
	wantSteadyIndex(t, info, v.size, 128)
}

func TestEndlessBoxes(t *testing.T) {
	v := repeated(nil, 1<<30, 8, func(b []byte, _ int) []byte { return append(b, "\x00\x00\x00\x08free"...) })
	src := newSource(v, v.size)
	src.peeks = maxPeeks - 1000 // rather than wait for it
	if parseMP4(src, &container{}) == nil || src.err == nil || v.read > unit.MiB {
		t.Errorf("error %v after %d bytes", src.err, v.read)
	}
}

func riffChunk(id string, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return slices.Concat([]byte(id), words(le, uint32(len(body))), body)
}

// openDML returns an AVI of two RIFF parts. Each has the given number of frames,
// one a second with every other a key frame, and then its part of the index.
func openDML(frames uint32) []byte {
	frame := riffChunk("00dc", make([]byte, 600))
	build := func(indexes []byte) (file, found []byte) {
		strh := slices.Concat([]byte("vids"), words(le, 0, 0, 0, 0, 1, 1, 0, 2*frames, 0, 0, 0))
		header := riffChunk("LIST", []byte("hdrl"), riffChunk("LIST", []byte("strl"),
			riffChunk("strh", strh), riffChunk("indx", words(le, 4, 2, 0, 0, 0, 0), indexes)))
		for _, lead := range [][]byte{slices.Concat([]byte("AVI "), header), []byte("AVIX")} {
			base := uint32(len(file) + 8 + len(lead) + 12)
			ix := words(le, 1<<24|2, frames, 0, base, 0, 0)
			for i := range frames {
				ix = append(ix, words(le, i*uint32(len(frame))+8, i%2<<31|600)...)
			}
			found = append(found, words(le, base+frames*uint32(len(frame)), 0, 0, frames)...)
			file = append(file, riffChunk("RIFF", lead, riffChunk("LIST", []byte("movi"), bytes.Repeat(frame, int(frames)), riffChunk("ix00", ix)))...)
		}
		return file, found
	}
	_, indexes := build(make([]byte, 32))
	file, _ := build(indexes)
	return file
}

func TestOpenDML(t *testing.T) {
	data := openDML(20)
	info := probe(t, data)
	wantWhole(t, info, "video/x-msvideo", 40)
	if len(info.Index) != 20 || !inHead(info, unit.Bytes(bytes.LastIndex(data, []byte("ix00")))) {
		t.Errorf("index %v, head %v", info.Index, info.Head)
	}
	for _, m := range info.Index {
		if !hasAt(data, int(m.Offset), "00dc") || bytes.Count(data[:m.Offset], []byte("00dc")) != int(m.Time/unit.Second) {
			t.Errorf("mark %v is not at its frame", m)
		}
	}
	if probe(t, data[:len(data)-1000]).Warning == "" {
		t.Error("no warning when the second part is cut")
	}
}

func TestIndexStaysSmallAndEven(t *testing.T) {
	const n = 200000
	var x index
	for i := range n {
		if x.add(unit.Mark{Time: unit.MediaTime(i) * unit.Second, Offset: unit.Bytes(i)}); len(x.marks) > 8*maxMarks {
			t.Fatalf("holding %d marks", len(x.marks))
		}
	}
	marks := x.finish(n*unit.Second, n)
	checkInfo(t, Info{ContentType: "video/mp4", Duration: n * unit.Second, Index: marks}, n)
	for i := 1; i < len(marks); i++ {
		if marks[i].Time-marks[i-1].Time > 2*n*unit.Second/maxMarks {
			t.Fatalf("gap from %v to %v", marks[i-1], marks[i])
		}
	}
}
