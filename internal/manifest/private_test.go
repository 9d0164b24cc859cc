package manifest

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

func sealKey(seed byte) seal.Key { return seal.KeyFromBytes(bytes.Repeat([]byte{seed}, seal.KeySize)) }

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// privateSample has the word "secret" in every text.
func privateSample(t testing.TB) (*Manifest, Listing, Link) {
	public, _, link := sample(t, "secret.mp4")
	d := public.Draft
	d.Attachments[0].Name = "secret.vtt"
	m := sure(NewPrivate(key(1).GetPublic(), d, Hash{1}, Hash{3}, sealKey(1)))
	l := sure(m.Sign(key(1), Listing{
		Seq: 3, Title: "A secret", Related: []Link{{ID: ID{7}, Private: true, Key: sealKey(7)}},
		Parts: []Part{
			{ID: ID{8}, Role: Subtitle, Name: "secret.en.vtt", Language: "en", Key: sealKey(8)},
			{ID: ID{6}, Role: Rendition, Name: "secret.360p.mp4", Bitrate: 1000, Tracks: []Track{{Kind: VideoTrack, Height: 360}}, Key: sealKey(6)},
		},
		Details: Details{Chapters: []Chapter{{unit.Second, "secret"}}, Tracks: []Track{{Kind: AudioTrack, Name: "secret"}}},
	}))
	return m, l, Link{ID: m.ID, Peers: link.Peers, Private: true, Key: m.Key}
}

var privateIndex = Index{Members: []Member{{ID: ID{9}, Size: 99, Path: "secret/a.mp4", Title: "secret", Key: sealKey(9)}}}

func TestWithoutTheKeyOnlyWhatAMirrorNeedsIsKnown(t *testing.T) {
	m, l, link := privateSample(t)
	index := sure(m.EncodeIndex(privateIndex))
	sent := bytes.Join([][]byte{m.Bytes(), l.Bytes(), index, []byte(link.String())}, nil)
	for _, secret := range [][]byte{
		[]byte("secret"), []byte("video/mp4"), m.Hash[:], []byte(ID{7}.String()), []byte(KeyText(m.ID, m.Key)),
		sealKey(1).Bytes(), sealKey(7).Bytes(), sealKey(8).Bytes(), sealKey(9).Bytes(),
	} {
		if bytes.Contains(sent, secret) {
			t.Errorf("%q shows", secret)
		}
	}

	blind := sure(Decode(m.Bytes()))
	seen := sure(blind.DecodeListing(l.Bytes()))
	if !blind.Locked() || !reflect.DeepEqual(blind.Layout, m.Layout) || seen.Seq != 3 || !reflect.DeepEqual(seen.Parts, []Part{{ID: ID{8}, Role: Subtitle}, {ID: ID{6}, Role: Rendition}}) {
		t.Errorf("a mirror reads %+v and %+v", blind, seen)
	}
	if got := sure(blind.DecodeIndex(index)).Members; !reflect.DeepEqual(got, []Member{{ID: ID{9}, Size: 99}}) {
		t.Errorf("a mirror reads the index %+v", got)
	}
	if _, err := blind.Sign(key(1), seen); !errors.Is(err, ErrNoKey) {
		t.Errorf("signing with no key: %v", err)
	}
	if _, err := blind.Unlock(sealKey(2)); !errors.Is(err, ErrWrongKey) {
		t.Errorf("another key: %v", err)
	}

	open := sure(blind.Unlock(link.Key))
	seen = sure(open.DecodeListing(l.Bytes()))
	if open.Name != "secret.mp4" || open.Hash != (Hash{3}) || open.Attachments[0].Name != "secret.vtt" || seen.Title != "A secret" ||
		!seen.PartKey(ID{8}).Equal(sealKey(8)) || !seen.Related[0].Key.Equal(sealKey(7)) {
		t.Errorf("a viewer reads %+v and %+v", open, seen)
	}
	if got := sure(open.DecodeIndex(index)); !reflect.DeepEqual(got, privateIndex) {
		t.Errorf("a viewer reads the index %+v", got)
	}
}

func TestPublicAndPrivateDoNotMix(t *testing.T) {
	public, _, _ := sample(t, "clip.mp4")
	private, _, link := privateSample(t)
	if _, err := public.Sign(key(1), Listing{Related: []Link{link}}); err == nil {
		t.Error("a public listing took a private link")
	}
	if _, err := public.EncodeIndex(privateIndex); err == nil {
		t.Error("a public collection took a private video")
	}
	if _, err := private.EncodeIndex(Index{Members: []Member{{ID: ID{9}}}}); err == nil {
		t.Error("a private collection took a public video")
	}
}

// signSealed returns a listing of m with that sealed half, as its publisher could make it.
func signSealed(m *Manifest, sealed []byte) []byte {
	body := sure(proto.Marshal(&pb.Listing{Version: privateVersion, Video: m.ID[:], Seq: 9, Sealed: sealed}))
	return sure(proto.Marshal(&pb.SignedListing{Listing: body, Signature: sure(key(1).Sign(append([]byte(signingPrefix), body...)))}))
}

// Otherwise a publisher could have viewers ban the mirrors that pass the listing on.
func TestAListingThatAMirrorAcceptsIsAcceptedWithTheKey(t *testing.T) {
	m, _, _ := privateSample(t)
	for _, sealed := range [][]byte{nil, sealKey(2).Seal(forListing, nil), m.Key.Seal(forListing, []byte{0xff})} {
		if l, err := m.DecodeListing(signSealed(m, sealed)); err != nil || l.Seq != 9 {
			t.Errorf("got %+v, %v", l, err)
		}
	}
}

func TestAKeyIsFoundWithItsLink(t *testing.T) {
	_, _, link := privateSample(t)
	s, keyText := link.Full(), KeyText(link.ID, link.Key)
	web := "http://192.0.2.1:8080/watch/" + link.ID.String()
	forms := []string{
		s, strings.ToUpper(s), url.QueryEscape(s), wrap(s, 50, "\r\n> "), wrap(s, 72, "\n"), link.String() + "?t=90#" + keyText,
		web + "#" + keyText, web + "?t=1m#" + keyText, link.ID.String() + "#" + keyText,
	}
	for _, form := range forms {
		for _, message := range append(messages, "LINK") {
			text := strings.ReplaceAll(message, "LINK", form)
			if got, err := ParseLink(text); err != nil || got.ID != link.ID || !got.Private || !got.Key.Equal(link.Key) {
				t.Fatalf("ParseLink(%q) = %v, %v", text, got, err)
			}
		}
	}
	if got, err := ParseLink(link.String()); err != nil || !got.Private || got.Key.Known() {
		t.Errorf("with no key: %v, %v", got, err)
	}
}

func TestADamagedKeyIsNamedAndNotQuoted(t *testing.T) {
	_, _, link := privateSample(t)
	keyText := KeyText(link.ID, link.Key)
	damaged := map[string]string{KeyText(ID{7}, link.Key): "another video"}
	for i := 1; i < len(keyText); i++ {
		damaged[keyText[:i]] = "cut short"
		if typo := keyText[:i] + "q" + keyText[i+1:]; typo != keyText {
			damaged[typo] = "mistyped"
		}
	}
	for text, want := range damaged {
		_, err := ParseLink(link.String() + "#" + text)
		if !errors.Is(err, ErrWrongKey) || !strings.Contains(err.Error(), want) {
			t.Errorf("the key %q gives %v, want %q", text, err, want)
		}
	}
	if _, err := ParseLink("film#" + keyText); err == nil || strings.Contains(err.Error(), keyText[:8]) {
		t.Errorf("got %v", err)
	}
}

func TestStartTime(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"x": 0, "x?t=90": 90 * time.Second, "x?a=b&T=1h2m3s#k": 3723 * time.Second, "x?t=1:02:03": 3723 * time.Second,
		"x?t=1:30.5": 90500 * time.Millisecond, "x%3Ft%3D7": 7 * time.Second, "x#k?t=5": 0, "x?t=soon": 0,
	} {
		if got := StartTime(text); got != want {
			t.Errorf("%s starts at %v, want %v", text, got, want)
		}
	}
}

func FuzzKey(f *testing.F) {
	_, _, link := privateSample(f)
	f.Add("#" + KeyText(link.ID, link.Key))
	f.Add("?t=1h2m%23abc\n> def")
	f.Fuzz(func(t *testing.T, tail string) {
		if StartTime(tail) < 0 {
			t.Fatal("a start before the beginning")
		}
		if l, err := ParseLink(link.String() + tail); err == nil {
			if again, err := ParseLink(l.Full()); err != nil || !again.Key.Equal(l.Key) || strings.Contains(l.String(), "#") {
				t.Fatalf("%v does not read back: %v", l, err)
			}
		}
	})
}

// FuzzSealed puts anything inside the seals, as a publisher can.
func FuzzSealed(f *testing.F) {
	m, _, _ := privateSample(f)
	f.Add(sure(m.Key.Open(forManifest, m.sealed)))
	f.Add(sure(proto.Marshal(&pb.Listing{Title: "a", Keys: [][]byte{make([]byte, 64)}, Details: &pb.Details{Parts: []*pb.PartDetails{{}}}})))
	f.Add(sure(proto.Marshal(&pb.IndexDetails{Entries: []*pb.Entry{{Key: sealKey(9).Bytes()}}})))
	f.Fuzz(func(t *testing.T, inside []byte) {
		inside = inside[:min(len(inside), 32<<10)]
		blind := sure(Decode(m.Bytes()))
		blind.sealed = m.Key.Seal(forManifest, inside)
		if open, err := blind.Unlock(m.Key); err == nil && (open.Root != m.Root || open.Attachments[0].Size != m.Attachments[0].Size) {
			t.Fatal("the sealed half changed what all holders must agree on")
		}
		if l, err := m.DecodeListing(signSealed(m, m.Key.Seal(forListing, inside))); err != nil || l.Seq != 9 || l.Parts != nil {
			t.Fatalf("got %+v, %v", l, err)
		}
		index := &pb.Index{Members: []*pb.Member{{Video: m.ID[:]}}, Sealed: m.Key.Seal(forIndex, inside)}
		if x, err := m.DecodeIndex(sure(proto.Marshal(index))); err == nil && len(x.Members) != 1 {
			t.Fatalf("%d videos", len(x.Members))
		}
	})
}

// The page's own ciphers are tested against this file too.
func TestThePrivateFormatIsPinned(t *testing.T) {
	type stream struct {
		File   uint32     `json:"file"`
		Offset unit.Bytes `json:"offset"`
		Stream string     `json:"stream"`
	}
	m, l, link := privateSample(t)
	streams := []stream{{File: 0}, {File: 0, Offset: 4099}, {File: 1}, {File: 0, Offset: 1<<36 - 20}}
	for i, s := range streams {
		zeros := make([]byte, 40)
		m.Key.Stream(s.File).XOR(zeros, s.Offset)
		streams[i].Stream = hex.EncodeToString(zeros)
	}
	others := map[string][2]string{}
	for name, seed := range map[string]byte{"rendition": 6, "related": 7, "subtitle": 8, "member": 9} {
		others[name] = [2]string{ID{seed}.String(), KeyText(ID{seed}, sealKey(seed))}
	}
	got := sure(json.MarshalIndent(map[string]any{
		"id": m.ID.String(), "link": link.Full(), "key": KeyText(m.ID, m.Key), "wrong_key": KeyText(m.ID, sealKey(2)),
		"manifest": m.Bytes(), "listing": l.Bytes(), "index": sure(m.EncodeIndex(privateIndex)), "streams": streams, "others": others,
	}, "", "  "))
	const path = "testdata/v2.json"
	if *update {
		if err := os.WriteFile(path, got, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the format differs from %s (%v)", path, err)
	}
}
