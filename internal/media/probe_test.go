package media

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/internal/testenv"
	"github.com/tdht-project/tdht/internal/unit"
)

// fixtures are the files that testdata/make.sh describes.
var fixtures = []struct {
	name, contentType string
	// needed is the last occurrence of something that a player reads first.
	needed string
	// recording is set if the format states no length.
	recording bool
}{
	{"moov-last.mp4", "video/mp4", "stco", false},
	{"moov-first.mov", "video/quicktime", "stco", false},
	{"fragmented.mp4", "video/mp4", "mfro", true},
	{"cues.mkv", "video/x-matroska", "\x1c\x53\xbb\x6b", false},
	{"live.webm", "video/webm", "A_VORBIS", true},
	{"wrap.ts", "video/mp2t", "\x00\x00\x01\xe0", true},
	{"theora.ogv", "video/ogg", "OggS", true},
	{"mpeg4.avi", "video/x-msvideo", "idx1", false},
	{"no-metadata.flv", "video/x-flv", "FLV", true},
}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// probe is Probe, with the promises that Info makes about any file checked.
func probe(t testing.TB, data []byte) Info {
	t.Helper()
	info := Probe(bytes.NewReader(data), unit.Bytes(len(data)))
	checkInfo(t, info, unit.Bytes(len(data)))
	return info
}

func checkInfo(t testing.TB, info Info, size unit.Bytes) {
	t.Helper()
	if info.ContentType == "" || info.Duration < 0 || info.Duration >= maxDuration || len(info.Index) > 2048 || len(info.Head) > 8 {
		t.Fatalf("out of bounds: %+v", info)
	}
	last := unit.Mark{Time: -1, Offset: -1}
	for _, m := range info.Index {
		if m.Time <= last.Time || m.Offset <= last.Offset || m.Time >= info.Duration || m.Offset >= size {
			t.Fatalf("mark %v after %v, in %v and %d bytes", m, last, info.Duration, size)
		}
		last = m
	}
	end := unit.Bytes(-1)
	for _, r := range info.Head {
		if r.Start <= end || r.End <= r.Start || r.End > size {
			t.Fatalf("head %v in %d bytes", info.Head, size)
		}
		end = r.End
	}
}

func wantWhole(t testing.TB, info Info, contentType string, secs float64) {
	t.Helper()
	if info.ContentType != contentType || !info.IsMedia || info.Warning != "" {
		t.Errorf("type %q, media %v, warning %q; want a sound %s", info.ContentType, info.IsMedia, info.Warning, contentType)
	}
	if d := info.Duration.Duration().Seconds() - secs; max(d, -d) > max(0.25, 0.02*secs) {
		t.Errorf("duration %v, want %v s", info.Duration, secs)
	}
}

func inHead(info Info, off unit.Bytes) bool {
	return slices.ContainsFunc(info.Head, func(r unit.Range) bool { return r.Start <= off && off < r.End })
}

func TestContainers(t *testing.T) {
	for _, f := range fixtures {
		t.Run(f.name, func(t *testing.T) {
			data := fixture(t, f.name)
			info := probe(t, data)
			wantWhole(t, info, f.contentType, 6.1)
			if at := bytes.LastIndex(data, []byte(f.needed)); !inHead(info, unit.Bytes(at)) {
				t.Errorf("head %v lacks %q at %d", info.Head, f.needed, at)
			}
			// At a constant bitrate these two seconds would have a third of the bytes.
			l := unit.Layout{Size: unit.Bytes(len(data)), Duration: info.Duration, Index: info.Index}
			if share := float64(l.OffsetAt(3*unit.Second+unit.Second/2)-l.OffsetAt(unit.Second+unit.Second/2)) / float64(l.Size); share < 0.42 {
				t.Errorf("the noise has %.2f of the bytes by the index %v", share, info.Index)
			}
		})
	}
}

func TestDemoClip(t *testing.T) {
	info := probe(t, clip.MP4)
	wantWhole(t, info, "video/mp4", 20)
	if len(clip.MP4) >= 1e6 || len(info.Index) != 20 || len(info.Head) != 1 {
		t.Errorf("%d bytes, %d key frames, head %v", len(clip.MP4), len(info.Index), info.Head)
	}
}

func TestPublicFiles(t *testing.T) {
	dir := testenv.Media(t)
	table, err := os.ReadFile(filepath.Join(dir, "index.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Split(line, "\t")
		t.Run(row[0], func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(dir, row[0]))
			if err != nil {
				t.Fatal(err)
			}
			info := probe(t, data)
			if secs, err := strconv.ParseFloat(row[4], 64); err == nil {
				wantWhole(t, info, row[5], secs)
				return
			}
			s, notes, err := givenSubtitle("clip.mp4", filepath.Join(dir, row[0]), newNamer("clip.mp4"))
			vtt := s.Data
			if info.IsMedia || err != nil || notes != nil || bytes.Count(vtt, []byte(" --> ")) < 3 {
				t.Errorf("media %v, error %v, notes %q:\n%s", info.IsMedia, err, notes, vtt)
			}
		})
	}
}

func TestTruncated(t *testing.T) {
	for _, f := range fixtures {
		data := fixture(t, f.name)
		for _, size := range []int{601, len(data)/2 | 1, len(data)*2/3 | 1} {
			info := probe(t, data[:size])
			if !info.IsMedia || !strings.Contains(info.Warning, "truncated") {
				t.Errorf("%s cut to %d: %+v", f.name, size, info)
			}
			if size > 601 && (info.Duration > 0) != f.recording || info.Duration > 5*unit.Second {
				t.Errorf("%s cut to %d lasts %v", f.name, size, info.Duration)
			}
		}
	}
}

func TestDamaged(t *testing.T) {
	wipe := func(name, from string, n int) []byte {
		data := fixture(t, name)
		at := bytes.LastIndex(data, []byte(from))
		clear(data[at:min(at+n, len(data))])
		return data
	}
	hole := func(name string, from, to int) []byte {
		data := fixture(t, name)
		clear(data[from:min(to, len(data))])
		return data
	}
	hugeCount := fixture(t, "moov-last.mp4")
	copy(hugeCount[bytes.Index(hugeCount, []byte("stsz"))+12:], "\xff\xff\xff\xff")
	for name, data := range map[string][]byte{
		"no moov":            wipe("moov-last.mp4", "moov", 4),
		"no chunk offsets":   wipe("moov-last.mp4", "stco", 4),
		"huge sample count":  hugeCount,
		"hole in clusters":   hole("cues.mkv", 1000, 28000),
		"hole in a fragment": hole("fragmented.mp4", 2000, 1<<20),
		"blank Matroska end": hole("cues.mkv", 20000, 1<<20),
		"blank Ogg end":      append(fixture(t, "theora.ogv"), make([]byte, 1<<17)...),
		"no AVI streams":     wipe("mpeg4.avi", "hdrl", 4),
		"only magic":         []byte("OggS\x00 and then something else entirely"),
	} {
		if info := probe(t, data); !strings.Contains(info.Warning, "plain bytes") || info.Duration != 0 || info.Index != nil || info.Head != nil {
			t.Errorf("%s is not shared as plain bytes: %+v", name, info)
		}
	}
}

func TestTrailingDataIsNotDamage(t *testing.T) {
	for _, name := range []string{"moov-last.mp4", "moov-first.mov", "cues.mkv", "mpeg4.avi"} {
		data := fixture(t, name)
		want := probe(t, data)
		wantWhole(t, probe(t, append(data, "what a camera appends"...)), want.ContentType, 6.1)
	}
}

func TestJoinedRecordings(t *testing.T) {
	ts := fixture(t, "wrap.ts")
	wantWhole(t, probe(t, slices.Concat(ts, ts, ts)), "video/mp2t", 18.3)
	wantWhole(t, probe(t, ts[100:]), "video/mp2t", 6.1)

	ogg := fixture(t, "theora.ogv")
	second := slices.Clone(ogg)
	for off := 0; bytes.Contains(second[off:], []byte(oggMagic)); {
		off += bytes.Index(second[off:], []byte(oggMagic)) + 17
		second[off]++ // another serial number
	}
	wantWhole(t, probe(t, slices.Concat(ogg, second)), "video/ogg", 12)
}

func TestNotMedia(t *testing.T) {
	random := make([]byte, 1<<16)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	for data, want := range map[string]string{
		"":                          "application/octet-stream",
		string(random):              "application/octet-stream",
		"The free men of the north": "text/plain; charset=utf-8",
		strings.Repeat("G", 4000):   "text/plain; charset=utf-8",
		"<html><script></script>":   "text/html; charset=utf-8",
		"\x00\x00\x00\x10ftypheic\x00\x00\x00\x00": "application/octet-stream",
	} {
		if info := probe(t, []byte(data)); info.IsMedia || info.ContentType != want || info.Warning != "" {
			t.Errorf("%.20q: %+v, want %s", data, info, want)
		}
	}
}

type failingAfter struct {
	data  []byte
	reads int
}

func (f *failingAfter) ReadAt(p []byte, off int64) (int, error) {
	if f.reads--; f.reads < 0 {
		return 0, errors.New("bad sector")
	}
	return bytes.NewReader(f.data).ReadAt(p, off)
}

func TestReadError(t *testing.T) {
	for _, f := range fixtures {
		data := fixture(t, f.name)
		for reads := 1; reads < 40; reads++ {
			r := &failingAfter{data, reads}
			info := Probe(r, unit.Bytes(len(data)))
			if r.reads < 0 && (!strings.Contains(info.Warning, "bad sector") || info.Duration != 0) {
				t.Fatalf("%s failing after %d reads: %+v", f.name, reads, info)
			}
		}
	}
}

// mutate overwrites fields with the values that most often break parsers.
func mutate(rng *rand.Rand, whole []byte) []byte {
	values := []string{"\x00\x00\x00\x00", "\x00\x00\x00\x01", "\xff\xff\xff\xff", "\x7f\xff\xff\xff\xff\xff\xff\xff", "\x01\xff\xff\xff\xff\xff\xff\xfe", "\x80"}
	data, reach := slices.Clone(whole), min(len(whole), 3000)
	for range 1 + rng.IntN(4) {
		at := (rng.IntN(2*reach) - reach + len(data)) % len(data) // headers are at either end
		copy(data[at:], values[rng.IntN(len(values))])
	}
	return data
}

func TestMutations(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, f := range fixtures {
		whole := fixture(t, f.name)
		for range 1000 {
			probe(t, mutate(rng, whole))
		}
	}
}

func fuzzProbe(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) { probe(t, data) })
}

func FuzzMP4(f *testing.F) {
	fuzzProbe(f, fixture(f, "moov-last.mp4"), fixture(f, "moov-first.mov"), fixture(f, "fragmented.mp4"))
}
func FuzzMatroska(f *testing.F) { fuzzProbe(f, fixture(f, "cues.mkv"), fixture(f, "live.webm")) }
func FuzzTS(f *testing.F)       { fuzzProbe(f, fixture(f, "wrap.ts")) }
func FuzzOgg(f *testing.F)      { fuzzProbe(f, fixture(f, "theora.ogv")) }
func FuzzAVI(f *testing.F)      { fuzzProbe(f, fixture(f, "mpeg4.avi"), openDML(10)) }
func FuzzFLV(f *testing.F)      { fuzzProbe(f, fixture(f, "no-metadata.flv")) }
