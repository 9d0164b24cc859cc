package network

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func someone(name string) peer.AddrInfo {
	return peer.AddrInfo{ID: peer.ID(name), Addrs: multiaddrs(loopbackQUIC)}
}

// failAll runs a roster whose every dial fails, and returns the seconds at
// which each peer was dialled.
func failAll(r *roster, seconds int, connected ...peer.ID) map[peer.ID][]int {
	dials := map[peer.ID][]int{}
	for s := range seconds {
		now := epoch.Add(time.Duration(s) * time.Second)
		for _, c := range r.due(now, connected) {
			dials[c.Peer.ID] = append(dials[c.Peer.ID], s)
			r.done(now, c, false)
		}
	}
	return dials
}

func TestRosterBacksOff(t *testing.T) {
	known := []acquaintance{{someone("old"), epoch}, {someone("forgotten"), epoch.Add(-forgetAfter)}}
	schedule := []int{0, 1, 3, 7, 15, 25, 35}
	for _, c := range []struct {
		connected []peer.ID
		old       []int
	}{
		{nil, schedule},
		{[]peer.ID{"a", "b", "c", "d"}, []int{0}},
		{[]peer.ID{"old"}, nil},
	} {
		dials := failAll(newRoster(epoch, []peer.AddrInfo{someone("boot")}, known), 40, c.connected...)
		if !slices.Equal(dials["boot"], schedule) || !slices.Equal(dials["old"], c.old) || dials["forgotten"] != nil {
			t.Errorf("with %d peers: bootstrap %v, remembered %v, forgotten %v", len(c.connected), dials["boot"], dials["old"], dials["forgotten"])
		}
	}
}

func TestRosterIsBoundedAndFair(t *testing.T) {
	r := newRoster(epoch, nil, nil)
	for i := range 2 * maxRemembered {
		r.met(epoch.Add(time.Duration(i)), someone(fmt.Sprint(i)))
	}
	dials := failAll(r, maxRemembered/maxRedials)
	if len(dials) != maxRemembered || dials["0"] != nil {
		t.Errorf("%d peers had a turn, and the oldest %v", len(dials), dials["0"])
	}
	if first, second := r.due(epoch.Add(time.Hour), nil), r.due(epoch.Add(time.Hour), nil); len(first) != maxRedials || len(second) != 0 {
		t.Errorf("%d dials, then %d more", len(first), len(second))
	}
}

func TestRosterRarelyCallsThoseSeenLongAgo(t *testing.T) {
	r := newRoster(epoch, nil, nil)
	for i := range maxRemembered {
		r.met(epoch.Add(time.Duration(i)), someone(fmt.Sprint(i)))
	}
	dials := failAll(r, 15*60)
	for i := range maxRemembered {
		if n := len(dials[peer.ID(fmt.Sprint(i))]); i < maxRemembered-maxRedials && n != 2 || i >= maxRemembered-maxRedials && n < 30 {
			t.Errorf("peer %d was dialled %d times", i, n)
		}
	}
}

func TestWatch(t *testing.T) {
	var w watch
	for _, step := range []struct {
		at, peers int
		addr      string
		moved     bool
		want      upset
	}{
		{0, 0, privateQUIC, false, calm},
		{5, 1, privateQUIC, false, calm}, // the first peer ever
		{6, 0, privateQUIC, false, calm},
		{7, 1, privateQUIC, false, calm}, // a reconnection
		{8, 0, privateQUIC, false, calm},
		{12, 0, privateQUIC, false, calm},
		{13, 1, privateQUIC, false, returned},
		{14, 1, publicQUIC, false, returned},
		{60, 1, publicQUIC, false, displaced},
		{61, 1, publicQUIC, true, displaced},
		{62, 1, publicQUIC, false, calm},
	} {
		if got := w.tick(epoch.Add(time.Duration(step.at)*time.Second), step.peers, multiaddrs(step.addr), step.moved); got != step.want {
			t.Errorf("at %d s: got %d, want %d", step.at, got, step.want)
		}
	}
}

// pinned reads a golden state file, which must be written back unchanged.
func pinned[T any](t *testing.T, name string) T {
	t.Helper()
	golden, err := os.ReadFile(filepath.Join("testdata", name))
	must(t, err)
	state := &memoryState{}
	must(t, state.SaveState(name, golden))
	data, err := load[T](state, name)
	must(t, err)
	must(t, save(state, name, data))
	if written, _ := state.LoadState(name); string(written) != string(golden) {
		t.Errorf("%s is now written as %s", name, written)
	}
	return data
}

func TestStateFormats(t *testing.T) {
	ports, peers, blocked := pinned[map[string]uint16](t, portsFile), pinned[[]acquaintance](t, peersFile), pinned[[]peer.ID](t, blockedFile)
	if ports[defaultListen[0]] != 40123 || len(peers) != 1 || !peers[0].Seen.Equal(epoch) || !slices.Equal(blocked, []peer.ID{peers[0].Peer.ID}) {
		t.Errorf("read %v, %v and %v", ports, peers, blocked)
	}
}

func TestDamagedState(t *testing.T) {
	t.Parallel()
	for _, damage := range []string{`{"version":1,"da`, `{"version":2}`} {
		state := &memoryState{}
		must(t, state.SaveState(portsFile, []byte(damage)))
		must(t, state.SaveState(peersFile, []byte(damage)))
		n := joined(t, Config{State: state}) // these two only save time
		must(t, n.Close())
		must(t, state.SaveState(blockedFile, []byte(damage)))
		if _, err := New(t.Context(), n.cfg); err == nil {
			t.Errorf("started with %s for a block list", damage)
		}
	}
}
