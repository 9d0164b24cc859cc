//go:build slow && linux

package lab

import (
	"syscall"
	"testing"
)

func (s *segment) laptop(ports string, flags ...string) *node {
	m, _ := s.home(ports)
	return m.node(flags...)
}

// supply is where a node's video has come from.
type supply struct {
	Bytes struct {
		FromPeers int `json:"from_peers"`
		Coded     int
	}
}

func (n *node) supply() (s supply) {
	n.ask(&s, "status")
	return s
}

// No node has a flag, but for the origin's one bootstrap peer.
func TestLaptopsShareThroughABystander(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	bystander := world.attach().node()
	origin := world.laptop(keepsPorts, "--bootstrap", bystander.Addrs[0])
	v := origin.publish(8 * megabyte)
	first := world.laptop(keepsPorts)
	first.get(v.Link, v)()
	first.await("has announced its copy", func(s status) bool { return s.Discovery.Announced > 0 })

	origin.signal(syscall.SIGKILL)
	world.laptop(keepsPorts).get(v.Link, v)()
	if share := float64(bystander.sent()) / float64(len(v.data)); share > 0.1 {
		t.Errorf("the bystander sent %.2f of the video", share)
	}
}

func TestOriginIntroducesViewersBehindNAT(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	origin := world.attach().node("--upload-limit", "500kB/s")
	v := origin.publish(4 * megabyte)
	first, second := world.laptop(keepsPorts), world.laptop(keepsPorts)
	finish := first.get(v.Link, v)
	first.await("has most of it", func(s status) bool { return s.Bytes.FromOrigin > len(v.data)/2 })
	second.get(v.Link, v)()
	finish()
	if got := second.supply().Bytes.FromPeers; got < len(v.data)/4 {
		t.Errorf("%d bytes came from the other viewer", got)
	}
}

func TestRowsPushedToLaptopsOutliveTheOrigin(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	join := []string{"--bootstrap", world.attach().node().Addrs[0]}
	for range 2 {
		world.laptop(keepsPorts, append(join, "--volunteer", "100MB")...).awaitState("relayed")
	}
	origin := world.laptop(keepsPorts, join...)
	v := origin.publish(2 * megabyte)
	var pushed struct{ Rows, Peers int }
	if origin.ask(&pushed, "push", v.ID); pushed.Peers != 2 {
		t.Fatalf("pushed %+v", pushed)
	}
	origin.signal(syscall.SIGKILL)
	viewer := world.laptop(keepsPorts)
	if viewer.get(v.Link, v)(); viewer.supply().Bytes.Coded == 0 {
		t.Error("no coded rows came")
	}
}
