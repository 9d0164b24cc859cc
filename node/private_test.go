package node

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
)

// tap is a stream multiplexer that keeps all that its host receives, after TLS.
type tap struct {
	mu    sync.Mutex
	conns []*tappedConn
}

type tappedConn struct {
	net.Conn
	tap *tap
	got []byte
}

func (p *tap) NewConn(c net.Conn, server bool, scope p2p.PeerScope) (p2p.MuxedConn, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conns = append(p.conns, &tappedConn{Conn: c, tap: p})
	return yamux.DefaultTransport.NewConn(p.conns[len(p.conns)-1], server, scope)
}

func (c *tappedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	c.tap.mu.Lock()
	defer c.tap.mu.Unlock()
	c.got = append(c.got, b[:n]...)
	return n, err
}

func (p *tap) received() (all []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.conns {
		all = append(all, c.got...)
	}
	return all
}

func (p *tap) node(t *testing.T, cfg Config) *Node {
	h := sure(libp2p.New(libp2p.DisableMetrics(), libp2p.ListenAddrStrings("/ip4/127.0.0.1/tcp/0"), libp2p.Muxer(yamux.ID, p)))
	t.Cleanup(func() { _ = h.Close() })
	cfg.Host, cfg.Listen = h, []string{}
	return testNode(t, cfg)
}

// storedBytes returns the names and contents of all files in the nodes' folders.
func storedBytes(t *testing.T, nodes ...*Node) (all []byte) {
	for _, n := range nodes {
		check(t, filepath.WalkDir(n.cfg.Dir, func(path string, _ fs.DirEntry, _ error) error {
			data, _ := os.ReadFile(path) // a folder has none
			all = append(append(all, path...), data...)
			return nil
		}))
	}
	return all
}

// secrets are in the film that publishSecret makes, by what they stand for.
var secrets = map[string]string{
	"video": "frame of the film ", "name": "birthday", "title": "Ada turns five", "subtitle": "blow out the candles",
	"subtitle part": "make a wish now", "part's name": "wish.en", "rendition": "a smaller picture ", "chapter": "The cake arrives",
}

func publishSecret(t *testing.T, n *Node, o PublishOptions) (v Video, data []byte, path string) {
	dir := t.TempDir()
	data, path = bytes.Repeat([]byte(secrets["video"]), 20_000), filepath.Join(dir, secrets["name"]+".bin")
	check(t, os.WriteFile(path, data, 0o600))
	check(t, os.WriteFile(filepath.Join(dir, secrets["name"]+".vtt"), []byte("WEBVTT\n\n00:01.000 --> 00:02.000\n"+secrets["subtitle"]+"\n"), 0o600))
	o.Title, o.Duration = secrets["title"], 10*time.Second
	v = sure(n.Publish(t.Context(), path, o))
	parts := []newPart{
		subtitlePart(secrets["part's name"], secrets["subtitle part"]),
		renditionPart(t, bytes.Repeat([]byte(secrets["rendition"]), 2000)),
	}
	check(t, n.editor.putParts(t.Context(), storedVideo(t, n, v), parts, func(l *manifest.Listing) {
		l.Chapters = []manifest.Chapter{{Title: secrets["chapter"]}}
	}))
	return sure(n.Video(v.ID)), data, path
}

// shown returns which of the secrets, and of the keys that origin has, are in data.
func shown(origin *Node, data []byte) (found []string) {
	for what, text := range secrets {
		if bytes.Contains(data, []byte(text)) {
			found = append(found, what)
		}
	}
	for _, v := range origin.store.Videos() {
		if m := v.Manifest(); m.Private {
			key := m.Key.Bytes()
			for _, form := range []string{string(key), hex.EncodeToString(key), manifest.KeyText(m.ID, m.Key), `"key"`} {
				if bytes.Contains(data, []byte(form)) {
					found = append(found, "a key")
				}
			}
		}
	}
	return found
}

func TestAPrivateVideoIsCarriedBlind(t *testing.T) {
	const count = 16
	var frames tap
	origin := frames.node(t, Config{})
	var volunteers []*Node
	for range count {
		volunteers = append(volunteers, frames.node(t, Config{Volunteer: 8 << 20, Bootstrap: origin.Addrs()}))
	}
	t.Cleanup(func() {
		var closing sync.WaitGroup
		for _, n := range volunteers {
			closing.Go(func() { vanish(n) })
		}
		closing.Wait()
	})
	soon(t, "the volunteers join", func() bool { return origin.Status().Peers >= count })
	v, data, _ := publishSecret(t, origin, PublishOptions{Private: true})
	keyless := manifest.WithoutKey(v.Link)

	mirror := frames.node(t, Config{})
	if got := sure(mirror.Pin(t.Context(), keyless)); !got.Locked || !got.Private || got.Link != manifest.WithoutKey(got.Link) {
		t.Errorf("the mirror has %+v", got)
	}
	awaitPinned(t, mirror, 3)
	soon(t, "the mirror has the subtitle", func() bool { _, err := storedVideo(t, mirror, v).Attachment(0); return err == nil })
	v = sure(origin.Mirror(t.Context(), keyless, mirror.Addrs()...))
	if got, err := origin.Push(t.Context(), keyless, 1); err != nil || got.Rows < count {
		t.Fatalf("pushed %+v, %v", got, err)
	}
	pushed{Video: v, volunteers: volunteers}.awaitRecords(t, count)
	vanish(origin)

	viewer := frames.node(t, Config{})
	readAt(t, viewer, v.Link, 0, data)
	expectAttachment(t, viewer, v.ID, secrets["part's name"], secrets["subtitle part"])
	if got, _, err := viewer.Attachment(t.Context(), v.ID, v.Subtitles[0].Name); err != nil || !bytes.Contains(got, []byte(secrets["subtitle"])) {
		t.Errorf("the subtitle is %q, %v", got, err)
	}
	readAt(t, viewer, v.Renditions[0].ID, len(secrets["rendition"]), []byte(secrets["rendition"]))
	if got := sure(viewer.Video(v.ID)); got.Title != v.Title || got.Name != v.Name || got.Hash != v.Hash || !slices.Equal(got.Chapters, v.Chapters) {
		t.Errorf("the viewer has %+v", got)
	}
	vanish(viewer)
	vanish(mirror)

	late := frames.node(t, Config{Bootstrap: volunteers[0].Addrs()})
	readAt(t, late, v.Link, 0, data)
	if got := late.Status().Bytes; got.Coded == 0 || got.FromOrigin > 0 {
		t.Errorf("the last viewer got %+v, and not rows alone", got)
	}

	if found := shown(origin, frames.received()); found != nil {
		t.Errorf("frames show %q", found)
	}
	if found := shown(origin, storedBytes(t, append(volunteers, mirror)...)); found != nil {
		t.Errorf("folders show %q", found)
	}
}

// This is what shows that the test above can fail.
func TestAPublicVideoIsCarriedInPlain(t *testing.T) {
	var frames tap
	origin, mirror := frames.node(t, Config{}), frames.node(t, Config{})
	v, _, _ := publishSecret(t, origin, PublishOptions{})
	sure(mirror.Pin(t.Context(), v.Link))
	soon(t, "frames and folder show everything", func() bool {
		return len(shown(origin, frames.received())) == len(secrets) && len(shown(origin, storedBytes(t, mirror))) == len(secrets)
	})
}

func TestOnlyTheRightKeyPlays(t *testing.T) {
	origin, dir := testNode(t, Config{}), t.TempDir()
	v, data, _ := publishSecret(t, origin, PublishOptions{Private: true, Copy: true})
	viewer, keyless := testNode(t, Config{Dir: dir}), manifest.WithoutKey(v.Link)
	another := keyless + "#" + manifest.KeyText(sure(manifest.ParseID(v.ID)), seal.NewKey())
	refused := func(link string, want error) {
		t.Helper()
		_, opening := viewer.Open(t.Context(), link)
		_, resolving := viewer.Resolve(t.Context(), link)
		_, _, attaching := viewer.Attachment(t.Context(), link, v.Subtitles[0].Name)
		for _, err := range []error{opening, resolving, attaching} {
			if !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	}
	refused(keyless, ErrNoKey)
	refused(v.Link[:len(v.Link)-1], ErrWrongKey)
	refused(another, ErrWrongKey)
	refused(v.ID, ErrNoKey)

	readAt(t, viewer, v.Link, 0, data)
	refused(another, ErrWrongKey)
	check(t, errors.Join(viewer.Close(), origin.Close()))
	if bytes.Contains(storedBytes(t, viewer, origin), []byte(secrets["video"])) {
		t.Error("the cache or the copy is plain")
	}
	viewer = testNode(t, Config{Dir: dir})
	readAt(t, viewer, v.ID, 4099, data[4099:])
	readAt(t, testNode(t, Config{Dir: origin.cfg.Dir}), v.ID, 0, data)
}

func TestAKeyServesOneContent(t *testing.T) {
	origin := testNode(t, Config{})
	o := PublishOptions{Private: true, Duration: 10 * time.Second}
	v, data, path := publishSecret(t, origin, o)
	if stored := len(storedBytes(t, origin)); stored > len(data)/2 {
		t.Errorf("the folder has %d bytes: a second copy", stored)
	}
	keyOf := func(v Video) seal.Key { return sure(manifest.ParseLink(v.Link)).Key }
	if again := sure(origin.Publish(t.Context(), path, o)); again.ID != v.ID || !keyOf(again).Equal(keyOf(v)) {
		t.Error("the same file has another link")
	}
	if other := sure(testNode(t, Config{}).Publish(t.Context(), path, o)); keyOf(other).Equal(keyOf(v)) {
		t.Error("the key follows from the content")
	}

	// An edit that neither the size nor the time gives away.
	was := sure(os.Stat(path)).ModTime()
	edited := bytes.ToUpper(data)
	check(t, errors.Join(os.WriteFile(path, edited, 0o600), os.Chtimes(path, was, was)))
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	r := sure(origin.OpenSealed(ctx, v.ID, ""))
	defer r.Close()
	if n, _ := r.ReadContext(ctx, make([]byte, 100)); n > 0 {
		t.Error("new bytes leave under the old key")
	}
	next := sure(origin.Publish(t.Context(), path, o))
	if next.ID == v.ID || keyOf(next).Equal(keyOf(v)) {
		t.Error("the edited file has the old key")
	}
	readAt(t, testNode(t, Config{}), next.Link, 0, edited)

	keys := map[string]bool{}
	for _, stored := range origin.store.Videos() {
		keys[string(stored.Manifest().Key.Bytes())] = true
	}
	if len(keys) != len(origin.store.Videos()) {
		t.Error("two videos or parts share a key")
	}
}

func TestPrivateVideosAreRelatedOnlyFromPrivateOnes(t *testing.T) {
	origin := testNode(t, Config{})
	first, _, _ := publishSecret(t, origin, PublishOptions{Private: true})
	public, _, _ := publishSecret(t, origin, PublishOptions{})
	if _, err := origin.Relate(public.ID, first.ID); err == nil {
		t.Error("a public video lists a private one")
	}
	path := filepath.Join(t.TempDir(), "second.bin")
	check(t, os.WriteFile(path, noise(3, 9000), 0o600))
	sure(origin.Publish(t.Context(), path, PublishOptions{}))
	second := sure(origin.Publish(t.Context(), path, PublishOptions{Private: true}))
	if !strings.Contains(strings.Join(second.Warnings, ""), "both privately and publicly") {
		t.Errorf("the warnings are %q", second.Warnings)
	}
	sure(origin.Relate(first.ID, second.ID))
	viewer := testNode(t, Config{})
	readAt(t, viewer, sure(viewer.Resolve(t.Context(), first.Link)).Related[0], 0, noise(3, 9000))
}
