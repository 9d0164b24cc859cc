//go:build slow

package compat

import (
	"slices"
	"testing"
)

func TestTheReleasePassesOnAListingWithMirrors(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	origin, mirror := current.node(t).start(), released.node(t).start()
	f := origin.publish("film", 1<<20)
	mirror.do("pin", f.Link)
	mirror.awaitWhole(f)
	named := ask[struct {
		Link     string
		Warnings []string
	}](origin, "mirror", f.ID, mirror.ready.Addrs[0])
	if len(named.Warnings) > 0 {
		t.Errorf("warnings: %q", named.Warnings)
	}
	origin.stop()
	mirror.stop()
	mirror.start()

	released.node(t).start().watch(named.Link, f)
	viewer := current.node(t).start()
	viewer.watch(named.Link, f)
	if got := ask[struct{ Videos []struct{ Mirrors []string } }](viewer, "ls").Videos[0].Mirrors; !slices.Equal(got, []string{mirror.ready.PeerID}) {
		t.Errorf("a viewer learnt of the mirrors %v", got)
	}
}
