package overlay

import (
	"bytes"
	"encoding/hex"
	"flag"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/index"
)

var update = flag.Bool("update", false, "rewrite the golden file")

func sample() message {
	a, b := manifest.IDOf([]byte("a")), manifest.IDOf([]byte("b"))
	info := peer.AddrInfo{ID: "\x00\x03abc", Addrs: []ma.Multiaddr{ma.StringCast("/ip4/192.0.2.1/udp/4001/quic-v1")}}
	return message{
		filter:   index.NewFilter([]index.Holding{{Key: index.KeyOf(a[:]), Whole: true}, {Key: index.KeyOf(b[:])}}),
		queries:  []question{{7, a}},
		answers:  []answer{{3, []holder{{info, true}}}},
		versions: []version{{b, 1234}},
		listings: []listing{{a, []byte("signed")}},
	}
}

// The golden file pins the filter's hashing too.
func TestFormat(t *testing.T) {
	const path = "testdata/v1.golden"
	m := sample()
	if *update {
		must(t, os.WriteFile(path, []byte(hex.EncodeToString(m.encode())+"\n"), 0o644))
	}
	text, err := os.ReadFile(path)
	must(t, err)
	golden, err := hex.DecodeString(strings.TrimSpace(string(text)))
	must(t, err)
	got, err := decode(golden)
	if err != nil || !reflect.DeepEqual(got, m) || !bytes.Equal(m.encode(), golden) {
		t.Fatalf("the format has changed: %+v, %v", got, err)
	}
}

func TestMessageLimits(t *testing.T) {
	named := sample().answers[0].holders[0]
	for name, m := range map[string]message{
		"queries":  {queries: make([]question, maxQueries+1)},
		"answers":  {answers: make([]answer, maxQueries+1)},
		"versions": {versions: make([]version, maxVersions+1)},
		"listings": {listings: make([]listing, maxListings+1)},
		"holders":  {answers: []answer{{holders: []holder{named, named, named, named, named}}}},
		"peer id":  {answers: []answer{{holders: []holder{{}}}}},
	} {
		if _, err := decode(m.encode()); err == nil {
			t.Errorf("bad %s accepted", name)
		}
	}
}

func FuzzDecode(f *testing.F) {
	m := sample()
	f.Add(m.encode())
	f.Fuzz(func(t *testing.T, raw []byte) {
		m, err := decode(raw)
		if err != nil {
			return
		}
		if again, err := decode(m.encode()); err != nil || !bytes.Equal(again.encode(), m.encode()) {
			t.Errorf("%+v does not survive encoding: %v", m, err)
		}
	})
}
