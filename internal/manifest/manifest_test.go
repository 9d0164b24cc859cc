package manifest

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func key(seed byte) crypto.PrivKey {
	k, _, _ := crypto.GenerateEd25519Key(bytes.NewReader(bytes.Repeat([]byte{seed}, 32)))
	return k
}

func sample(t testing.TB, name string) (*Manifest, Listing, Link) {
	layout := NewLayout(15e6, 60*unit.Second)
	layout.Index = []unit.Mark{{Offset: 48}, {Time: 10 * unit.Second, Offset: 1e6}}
	layout.Head = []unit.Range{{Start: 14e6, End: 15e6}}
	m, err := New(key(1).GetPublic(), Draft{
		Name: name, ContentType: "video/mp4", Layout: layout,
		Attachments: []File{{Name: "clip.tr.vtt", ContentType: "text/vtt", Size: 9, Root: Hash{2}, Language: "tr"}},
	}, Hash{1})
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(m.Layout, layout) {
		t.Fatalf("layout = %+v, want %+v", m.Layout, layout)
	}
	link := Link{ID: m.ID, Peers: []peer.AddrInfo{{ID: m.Publisher, Addrs: []ma.Multiaddr{ma.StringCast("/ip4/127.0.0.1/udp/4001/quic-v1")}}}}
	l, err := m.Sign(key(1), Listing{Seq: 3, Title: "A clip", Related: []Link{{ID: ID{7}}}})
	if err != nil {
		t.Fatal(err)
	}
	return m, l, link
}

func TestFormatsArePinned(t *testing.T) {
	m, l, link := sample(t, "clip.mp4")
	for name, got := range map[string][]byte{"manifest": m.Bytes(), "listing": l.Bytes(), "link": []byte(link.String())} {
		path := "testdata/v1." + name
		if *update {
			if err := os.WriteFile(path, got, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the %s differs from %s (%v)", name, path, err)
		}
	}
}

func TestStripesLastAboutASecond(t *testing.T) {
	for mbit, want := range map[float64]unit.Bytes{0.1: 4, 1: 8, 2: 16, 4: 32, 8: 64, 80: 64} {
		if got := NewLayout(unit.Bytes(mbit*1e6/8*100), 100*unit.Second).BlockSize; got != want*unit.KiB {
			t.Errorf("%v Mbit/s: block size %d, want %d KiB", mbit, got, want)
		}
	}
}

func TestBadManifestsAreRefused(t *testing.T) {
	m, _, _ := sample(t, "clip.mp4")
	for want, damage := range map[string]func(*pb.Manifest){
		"newer":          func(m *pb.Manifest) { m.Version = privateVersion + 1 },
		"block size":     func(m *pb.Manifest) { m.BlockSize = 5000 },
		"over the limit": func(m *pb.Manifest) { m.Video.Size = 1 << 62 },
		"limits are 1":   func(m *pb.Manifest) { m.Attachments[0].Size = 1 << 30 },
		"duration":       func(m *pb.Manifest) { m.DurationUs = 0 },
		"does not rise":  func(m *pb.Manifest) { m.IndexBytes[1] = 0 },
		"passes the end": func(m *pb.Manifest) { m.IndexMs[1] = 60000 },
		"outside":        func(m *pb.Manifest) { m.Head[1]++ },
		"no hash":        func(m *pb.Manifest) { m.Video.Root = nil },
	} {
		var in pb.Manifest
		if err := proto.Unmarshal(m.Bytes(), &in); err != nil {
			t.Fatal(err)
		}
		damage(&in)
		raw, _ := proto.Marshal(&in)
		if _, err := Decode(raw); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyThePublishersListingOfThisVideoIsAccepted(t *testing.T) {
	m, l, _ := sample(t, "clip.mp4")
	if _, err := m.Sign(key(2), l); err == nil {
		t.Error("another key's listing was accepted")
	}
	if _, err := m.DecodeListing(bytes.Replace(l.Bytes(), []byte("A clip"), []byte("B clip"), 1)); err == nil {
		t.Error("an edited listing was accepted")
	}
	other, _, _ := sample(t, "caf\xe9.mp4")
	if _, err := other.DecodeListing(l.Bytes()); err == nil {
		t.Error("another video's listing was accepted")
	}
}

func TestLinksSurviveHandling(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	s := link.String()
	for _, text := range []string{
		s, " " + s + "\r\n", "<" + s + ">", `"` + s + `"`, "“" + s + "”", s + "/", s + ".",
		strings.ToUpper(s), s[:40] + "\n " + s[40:], strings.TrimPrefix(s, scheme), "\ufeff" + s,
	} {
		if got, err := ParseLink(text); err != nil || !reflect.DeepEqual(got, link) {
			t.Errorf("ParseLink(%q) = %v, %v", text, got, err)
		}
	}
	if got, err := ParseLink(link.ID.String()); err != nil || got.ID != link.ID {
		t.Errorf("bare id: %v, %v", got, err)
	}
}

func TestEveryTypoIsCaught(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	s := link.String()
	for i := range len(s) {
		for _, text := range []string{s[:i] + "q" + s[i+1:], s[:i] + s[i+1:]} {
			got, err := ParseLink(text)
			if !errors.Is(err, ErrBadLink) && !reflect.DeepEqual(got, link) {
				t.Fatalf("ParseLink(%q) = %v, %v", text, got, err)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	m, l, _ := sample(f, "clip.mp4")
	f.Add(m.Bytes())
	f.Add(l.Bytes())
	f.Fuzz(func(t *testing.T, raw []byte) {
		if got, err := m.DecodeListing(raw); err == nil && got.Title != l.Title {
			t.Fatalf("forged the title %q", got.Title)
		}
		got, err := Decode(raw)
		if err != nil {
			return
		}
		if at := got.Layout.OffsetAt(got.Layout.TimeOf(got.Layout.Size / 2)); at < 0 || at > got.Layout.Size {
			t.Fatalf("offset %d is outside the file", at)
		}
	})
}

func FuzzLink(f *testing.F) {
	_, _, link := sample(f, "clip.mp4")
	hints, _ := hintEncoding.DecodeString(link.String()[strings.LastIndex(link.String(), "/")+1:])
	f.Add(link.String(), hints[1:len(hints)-4])
	f.Fuzz(func(t *testing.T, text string, hints []byte) {
		peers, _ := decodeHints(hints)
		if len(peers) > MaxHints {
			t.Fatalf("%d hints", len(peers))
		}
		if l, err := ParseLink(text); err == nil {
			if again, err := ParseLink(l.String()); err != nil || again.ID != l.ID {
				t.Fatalf("%v does not read back: %v", l, err)
			}
		}
	})
}
