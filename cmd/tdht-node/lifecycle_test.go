package main

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

func skipOnWindows(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix signals and file modes")
	}
}

func TestRunUntilSIGTERM(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m := newMachine(t).start()
	if len(m.ready.Addrs) == 0 || !strings.HasSuffix(m.ready.Addrs[0], "/p2p/"+m.ready.PeerID) {
		t.Errorf("run printed %+v", m.ready)
	}
	if info, err := os.Stat(filepath.Join(m.dir, "api.token")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the token file is %v, %v", info, err)
	}
	if metrics := string(fetch(t, m.ready.HTTP+"/metrics")); !strings.Contains(metrics, "\ntdht_") {
		t.Error("/metrics has none of ours")
	}
	m.refuses("pid "+strconv.Itoa(m.proc.Process.Pid), "run")
	newMachine(t).refuses("--http", "run", "--http", m.ready.HTTP)

	// A paused player must not hold the exit up.
	v := m.publish("a.bin", noise(30<<20))
	paused, err := http.Get(m.ready.HTTP + "/v/" + v.ID)
	must(t, err)
	defer paused.Body.Close()
	must(t, m.proc.Process.Signal(syscall.SIGTERM))
	must(t, m.proc.Wait())
	if s := ask[api.Status](m, "status"); s.Running || s.PeerID != m.ready.PeerID {
		t.Errorf("the stopped node's status is %+v", s)
	}
}

func TestRestartAfterKill(t *testing.T) {
	t.Parallel()
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	data := noise(1 << 20)
	v, id := origin.publish("a.bin", data), origin.ready.PeerID
	fetch(t, ask[api.Playing](viewer, "play", v.Link).URL)
	origin.kill()
	viewer.kill()

	// Whoever has the dead node's port now must never be sent its token.
	squatter := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a command used a stale address") }))
	defer squatter.Close()
	writeFile(t, viewer.dir, "api.addr", []byte(squatter.URL+" 1"))
	checkFile(t, ask[saved](viewer, "get", v.ID, "-o", t.TempDir()).Path, data)

	origin.restart()
	if origin.ready.PeerID != id {
		t.Errorf("the origin was %s and is %s", id, origin.ready.PeerID)
	}
	checkFile(t, ask[saved](newMachine(t), "get", v.Link, "-o", t.TempDir()).Path, data)
}

func TestPublishAndPlayStayWhenNoNodeRuns(t *testing.T) {
	t.Parallel()
	origin, viewer := newMachine(t), newMachine(t)
	var v api.Video
	must(t, json.Unmarshal(origin.foreground("publish", writeFile(t, t.TempDir(), "clip.mp4", clip.MP4)), &v))
	var playing api.Playing
	must(t, json.Unmarshal(viewer.foreground("play", v.Link), &playing))
	if string(fetch(t, playing.URL)) != string(clip.MP4) {
		t.Error("the viewer's gateway gives other bytes")
	}
	if got := viewer.received(); got < v.Size {
		t.Errorf("the viewer's status counts %d of %d bytes", got, v.Size)
	}
}

func TestPlayOpensAPlayerOrBrowser(t *testing.T) {
	m := newMachine(t).start()
	v := m.publish("clip.mp4", clip.MP4, "--title", "$(touch x); `id` --fs")
	launched := func(file string) (args string) {
		eventually(t, "the program starts", func() bool {
			data, err := os.ReadFile(file)
			args = string(data)
			return err == nil
		})
		return args
	}
	file := filepath.Join(t.TempDir(), "the arguments")
	m.run("play", v.Link, "--player", fmt.Sprintf(`fake-player "%s" --fs`, file))
	if got, want := launched(file), "--fs\n"+m.ready.HTTP+"/v/"+v.ID+"/clip.mp4"; got != want {
		t.Errorf("the player got %q; want %q", got, want)
	}

	// Every user can read a command line, so the page's key must not be on it.
	t.Setenv("BROWSER", fmt.Sprintf(`fake-player "%s 2"`, file))
	m.run("play", v.Link)
	_, key, _ := strings.Cut(ask[api.Playing](m, "play", v.Link).Page, "#key=")
	if got := launched(file + " 2"); !strings.HasPrefix(got, m.ready.HTTP+"/watch/"+v.ID+"#ticket=") || strings.Contains(got, key) {
		t.Errorf("the browser got %q", got)
	}
}

func TestListeningPortInUse(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	port := strconv.Itoa(taken.Addr().(*net.TCPAddr).Port)
	newMachine(t).refuses(port, "run", "--listen", "/ip4/127.0.0.1/tcp/"+port)
}

func TestDemo(t *testing.T) {
	t.Parallel()
	result := ask[struct {
		Viewers, Verified int
		OriginCopies      float64 `json:"origin_copies"`
		Swarm             api.Swarm
	}](newMachine(t), "demo", "--viewers", "4", "--exit")
	if result.Viewers != 4 || result.Verified != 4 || result.OriginCopies < 1 || result.OriginCopies >= 4 {
		t.Errorf("the demo gives %+v", result)
	}
	for _, viewer := range result.Swarm.Members[1:] {
		var total int64
		for _, n := range viewer.From {
			total += n
		}
		if total < result.Swarm.Size {
			t.Errorf("%s accounts for %d of %d bytes", viewer.Name, total, result.Swarm.Size)
		}
	}
}

func TestLookingAtAStoppedNodeEvictsNothing(t *testing.T) {
	t.Parallel()
	v := newMachine(t).start().publish("a.bin", noise(5<<20))
	viewer := newMachine(t)
	ask[saved](viewer, "get", v.Link, "-o", t.TempDir())
	writeFile(t, viewer.dir, "config.toml", []byte("cache-size = '1MB'"))
	if got := viewer.stored(); got != v.Size {
		t.Errorf("ls left %d of %d bytes", got, v.Size)
	}
}

func TestPushedRowsAreListedButNotServed(t *testing.T) {
	t.Parallel()
	origin := newMachine(t).start()
	volunteer := newMachine(t).start("--volunteer", "50MB", "--bootstrap", origin.ready.Addrs[0])
	eventually(t, "the two meet", func() bool { return ask[api.Status](origin, "status").Discovery.Peers > 0 })
	v := origin.publish("a.bin", noise(1<<20))
	if pushed := ask[api.Pushed](origin, "push", v.ID, "--copies", "0.25"); pushed.Rows == 0 || pushed.Peers != 1 {
		t.Errorf("push gives %+v", pushed)
	}
	if held := ask[api.Videos](volunteer, "ls").Videos; len(held) != 1 || held[0].State != "coded" {
		t.Fatalf("the volunteer holds %+v", held)
	}
	resp, err := http.Get(volunteer.ready.HTTP + "/v/" + v.ID)
	must(t, err)
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusNotFound {
		t.Errorf("a video that its user never opened gives %s", resp.Status)
	}
	if string(fetch(t, ask[api.Playing](volunteer, "play", v.Link).URL)) != string(noise(1<<20)) {
		t.Error("once opened it gives other bytes")
	}
}
