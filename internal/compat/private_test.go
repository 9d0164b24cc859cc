//go:build slow

package compat

import (
	"strings"
	"testing"
)

func TestTheReleaseRefusesAPrivateLinkWithoutHarm(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	origin, old := current.node(t).start(), released.node(t).start()
	public, private := origin.publish("film", 1<<18), origin.publish("secret", 1<<18, "--private")
	keyless, _, _ := strings.Cut(private.Link, "#")
	old.watch(public.Link, public) // so that it has a peer to ask for the bare id
	for link, want := range map[string]string{private.Link: "link", keyless: "upgrade", private.ID: ""} {
		if _, said, exit := old.run("play", link); exit != 1 || strings.Count(said, "\n") != 1 || !strings.Contains(said, want) {
			t.Errorf("%.30s: status %d, and %q", link, exit, said)
		} else {
			t.Log(said)
		}
	}
	next := origin.publish("sequel", 1<<18)
	if old.watch(next.Link, next); len(old.videos()) != 2 {
		t.Errorf("the release holds %+v", old.videos())
	}

	// Going back to the release hides a private video, and loses nothing.
	origin.stop()
	origin.version = released
	if got := origin.start().videos(); len(got) != 2 {
		t.Errorf("the release lists %+v", got)
	}
	origin.stop()
	origin.version = current
	origin.start().watch(private.Link, private)
}
