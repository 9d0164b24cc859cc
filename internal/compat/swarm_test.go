//go:build slow

package compat

import "testing"

// bothWays runs test with the release as a and the working tree as b, and the other way round.
func bothWays(t *testing.T, test func(t *testing.T, a, b version)) {
	t.Parallel()
	released, current := versions(t)
	for _, pair := range [][2]version{{released, current}, {current, released}} {
		t.Run(pair[0].name+" origin", func(t *testing.T) {
			t.Parallel()
			test(t, pair[0], pair[1])
		})
	}
}

func TestVersionsShareOneSwarm(t *testing.T) {
	bothWays(t, func(t *testing.T, a, b version) {
		origin := a.node(t).start()
		f := origin.publish("film", 4<<20)
		supplied := func(viewer *node, link string, supplier *node) {
			t.Helper()
			before := ask[status](supplier, "status").Bytes.Uploaded
			viewer.watch(link, f)
			got, sent := ask[status](viewer, "status").Bytes, ask[status](supplier, "status").Bytes.Uploaded-before
			if sent < f.Size/2 || got.Rejected > 0 {
				t.Fatalf("a %s node sent %d of %d bytes to a %s one, which got %+v", supplier.name, sent, f.Size, viewer.name, got)
			}
		}
		first := b.node(t).start()
		supplied(first, f.Link, origin)
		origin.awaitHolder(f.ID, first)

		// The origin must introduce a viewer of the other version.
		second := a.node(t).start()
		supplied(second, f.Link, first)

		// A viewer's own link leads to it.
		origin.stop()
		first.stop()
		third := b.node(t).start()
		supplied(third, ask[struct{ Videos []video }](second, "ls", "--links").Videos[0].Link, second)

		// A bare id is found through the DHT, by way of a node that holds nothing.
		second.stop()
		keeper := a.node(t).start("--bootstrap", third.ready.Addrs[0])
		keeper.awaitHolder(f.ID, third)
		supplied(a.node(t).start("--bootstrap", keeper.ready.Addrs[0]), f.ID, third)
	})
}

func TestVersionsReadEachOthersRows(t *testing.T) {
	bothWays(t, func(t *testing.T, a, b version) {
		origin := a.node(t).start()
		f := origin.publish("film", 1<<20)
		volunteer := b.node(t).start("--volunteer", "50MB", "--bootstrap", origin.ready.Addrs[0])
		origin.awaitPush(f.ID)
		origin.stop()
		for _, v := range []version{a, b} {
			viewer := v.node(t).start("--bootstrap", volunteer.ready.Addrs[0])
			viewer.watch(f.Link, f)
			if got := ask[status](viewer, "status").Bytes; got.Coded == 0 || got.Rejected > 0 {
				t.Errorf("a %s viewer got %+v", v.name, got)
			}
			viewer.stop()
		}
	})
}
