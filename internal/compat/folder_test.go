//go:build slow

package compat

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestAReleasedFolderOpensWhole(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	n := released.node(t).start("--prefetch", "0")
	published, copied := n.publish("published", 1<<20), n.publish("copied", 1<<20, "--copy")
	must(t, os.RemoveAll(filepath.Dir(copied.path)))
	n.do("relate", published.ID, copied.ID)

	other := released.node(t).start()
	pinned, cached, banned := other.publish("pinned", 1<<20), other.publish("cached", 1<<20), other.publish("banned", 1000)
	n.do("pin", pinned.Link)
	n.watch(pinned.Link, pinned)
	n.watch(cached.Link, cached)
	n.awaitWhole(pinned)
	other.stop()
	n.do("block", banned.ID)
	n.do("block", other.ready.PeerID)

	// Slow enough that no busy machine lets it finish.
	slow := released.node(t).start("--upload-limit", "50kB/s")
	partial := slow.publish("partial", 16<<20)
	start := partial.data[:100_000]
	n.read(partial.Link, start)
	slow.stop()
	n.stop()

	pusher := released.node(t).start()
	coded := pusher.publish("coded", 1<<20)
	n.start("--volunteer", "50MB", "--bootstrap", pusher.ready.Addrs[0])
	pusher.awaitPush(coded.ID)
	pusher.stop()
	n.stop()

	before, identity := n.videos(), n.ready.PeerID
	for state, f := range map[string]film{"origin": copied, "pinned": pinned, "cached": cached, "partial": partial, "coded": coded} {
		if got := before[f.ID].State; got != state {
			t.Fatalf("the release left %s in the state %q", f.Name, got)
		}
	}

	// From here on no other holder runs, so every byte comes from the folder.
	n.version = current
	same := func(when string) {
		t.Helper()
		if after := n.videos(); !reflect.DeepEqual(after, before) {
			t.Fatalf("%s it lists\n%+v\nin place of\n%+v", when, after, before)
		}
	}
	same("with no node")
	n.start("--volunteer", "50MB", "--prefetch", "0")
	same("running")
	if n.ready.PeerID != identity {
		t.Error("the node has another identity")
	}
	if _, stderr, _ := n.run("play", banned.Link); !strings.Contains(stderr, "blocked") {
		t.Errorf("playing a blocked video says %q", stderr)
	}
	if got := ask[struct{ Blocked []string }](n, "unblock", banned.ID).Blocked; !slices.Equal(got, []string{other.ready.PeerID}) {
		t.Errorf("it blocks %q in place of one peer", got)
	}
	for _, f := range []film{published, copied, pinned, cached} {
		n.watch(f.ID, f)
	}
	n.read(partial.ID, start)

	viewer := current.node(t).start("--bootstrap", n.ready.Addrs[0], "--prefetch", "0")
	viewer.watch(coded.ID, coded)
	if got := ask[status](viewer, "status").Bytes; got.Coded == 0 || got.Rejected > 0 {
		t.Errorf("from the rows a viewer got %+v", got)
	}
	viewer.watch(published.ID, published)
	if got := viewer.videos()[published.ID].Related; !slices.Equal(got, []string{copied.ID}) {
		t.Errorf("a viewer is told of the related videos %q", got)
	}
	n.stop()
	if damaged, _ := os.ReadDir(filepath.Join(n.dir, "damaged")); len(damaged) > 0 {
		t.Errorf("it set aside %v", damaged)
	}
}
