package manifest

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

var showIndex = Index{Members: []Member{
	{ID: ID{1}, Size: 1000, Path: "Season 1/a.mp4", Title: "A", Duration: unit.Second},
	{ID: ID{2}, Size: 2000, Path: "Season 2/b.mp4", Title: "B", Duration: 2 * unit.Second},
}}

func detailedListing(t testing.TB) (*Manifest, Listing) {
	m, l, _ := sample(t, "clip.mp4")
	l.Tracks = []Track{{Kind: AudioTrack, Codec: "ac-3", Language: "de", Name: "Commentary", Channels: 6, Default: true}}
	l.Chapters, l.Withdrawn, l.Sequel = []Chapter{{unit.Second, "One"}}, []string{"clip.tr.vtt"}, true
	l.Parts = []Part{
		{ID: ID{3}, Role: Rendition, Name: "360p.mp4", ContentType: "video/mp4", Bitrate: 1000, Tracks: []Track{{Kind: VideoTrack, Width: 640, Height: 360}}},
		{ID: ID{4}, Role: Subtitle, Name: "clip.en.vtt", ContentType: "text/vtt", Language: "en", Label: "SDH", Sidecar: true},
	}
	signed, err := m.Sign(key(1), l)
	if err != nil || !reflect.DeepEqual(signed.Details, l.Details) || !reflect.DeepEqual(signed.Parts, l.Parts) {
		t.Fatalf("signed %+v, %v", signed, err)
	}
	return m, signed
}

func TestDetailsAndIndexesArePinned(t *testing.T) {
	m, l := detailedListing(t)
	index, err := m.EncodeIndex(showIndex)
	if got, failed := m.DecodeIndex(index); err != nil || !reflect.DeepEqual(got, showIndex) {
		t.Fatalf("the index is %+v, %v, %v", got, err, failed)
	}
	for path, got := range map[string][]byte{"testdata/v1.details.listing": l.Bytes(), "testdata/v1.index": index} {
		if *update {
			_ = os.WriteFile(path, got, 0o644)
		}
		if want, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the encoding differs from %s (%v)", path, err)
		}
	}
}

func TestAnIndexHasLimits(t *testing.T) {
	m, _, _ := sample(t, "clip.mp4")
	full := slices.Repeat(showIndex.Members[:1], MaxMembers)
	if _, err := m.EncodeIndex(Index{full}); err != nil {
		t.Error(err)
	}
	for name, members := range map[string][]Member{"videos": append(full, Member{}), "path": {{Path: strings.Repeat("a", MaxPath+1)}}} {
		if _, err := m.EncodeIndex(Index{members}); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("over the limit on %s: %v", name, err)
		}
	}
}

func FuzzIndex(f *testing.F) {
	m, _, _ := sample(f, "clip.mp4")
	seed, _ := m.EncodeIndex(showIndex)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, raw []byte) {
		x, err := m.DecodeIndex(raw)
		if err != nil {
			return
		}
		if slices.ContainsFunc(x.Members, func(v Member) bool { return v.Size < 0 || v.Duration < 0 || len(v.Path) > MaxPath }) {
			t.Fatalf("accepted %+v", x)
		}
		if _, err := m.EncodeIndex(x); err != nil {
			t.Fatalf("cannot encode %+v again: %v", x, err)
		}
	})
}

// FuzzDetails starts behind the signature, which a publisher can put on anything.
func FuzzDetails(f *testing.F) {
	_, l := detailedListing(f)
	seed, _ := proto.Marshal(&pb.Listing{Parts: encodeParts(l.Parts), Details: encodeDetails(l.Details, l.Parts)})
	f.Add(seed)
	f.Fuzz(func(t *testing.T, raw []byte) {
		var in pb.Listing
		if proto.Unmarshal(raw, &in) != nil {
			return
		}
		parts, details, err := decodeDetails(in.Parts, in.Details)
		if err != nil {
			return
		}
		partsAgain, detailsAgain, err := decodeDetails(encodeParts(parts), encodeDetails(details, parts))
		if err != nil || !reflect.DeepEqual(partsAgain, parts) || !reflect.DeepEqual(detailsAgain, details) {
			t.Fatalf("%+v, %+v became %+v, %+v, %v", parts, details, partsAgain, detailsAgain, err)
		}
	})
}
