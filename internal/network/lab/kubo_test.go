//go:build slow && linux

package lab

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/testenv"
)

// publicIPFS starts Kubo nodes that know only each other, and returns the flags that
// make them a node's testnet.
func (s *segment) publicIPFS(count int) (flags []string) {
	t := s.bridge.t
	t.Helper()
	ipfs := testenv.Tool(t, "ipfs")
	entries := []string{}
	for range count {
		m, repo := s.attach(), t.TempDir()
		kubo := func(args ...string) *exec.Cmd {
			cmd := m.command(append([]string{ipfs}, args...)...)
			cmd.Env = append(os.Environ(), "IPFS_PATH="+repo, "IPFS_TELEMETRY=off")
			return cmd
		}
		if out, err := kubo("init", "--profile", "test,autoconf-off", "--empty-repo").CombinedOutput(); err != nil {
			t.Fatalf("ipfs init: %v: %s", err, out)
		}
		path, listen := filepath.Join(repo, "config"), "/ip4/"+m.ip+"/udp/4001/quic-v1"
		raw, err := os.ReadFile(path)
		must(t, err)
		var config map[string]any
		must(t, json.Unmarshal(raw, &config))
		type object = map[string]any
		config["Bootstrap"] = entries
		config["Addresses"] = object{"Swarm": []string{listen, "/ip4/" + m.ip + "/tcp/4001"}, "API": "/ip4/127.0.0.1/tcp/5001"}
		config["Routing"] = object{"Type": "dhtserver"}
		config["AutoTLS"] = object{"Enabled": false}
		config["Internal"] = object{"Libp2pForceReachability": "public"} // or it would not relay until others have tested it
		raw, err = json.Marshal(config)
		must(t, err)
		must(t, os.WriteFile(path, raw, 0o600))
		m.launch(kubo("daemon"), func(line string) bool { return strings.Contains(line, "Daemon is ready") })
		if len(entries) == 0 {
			entries = append(entries, listen+"/p2p/"+config["Identity"].(object)["PeerID"].(string))
		}
	}
	return []string{"--testnet", "--rendezvous", entries[0]}
}

// timeStart returns how long it takes from the play command to two seconds of video.
func (n *node) timeStart(v video) time.Duration {
	t := n.t
	t.Helper()
	client := http.Client{Timeout: patience, Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext: func(_ context.Context, network, address string) (c net.Conn, err error) {
			err = n.inside(func() error { c, err = net.Dial(network, address); return err })
			return c, err
		},
	}}
	began := time.Now()
	var playing struct{ URL string }
	n.ask(&playing, "play", v.Link)
	response, err := client.Get(playing.URL)
	must(t, err)
	defer response.Body.Close()
	start := make([]byte, len(v.data)/30)
	_, err = io.ReadFull(response.Body, start)
	must(t, err)
	if !bytes.Equal(start, v.data[:len(start)]) {
		t.Fatal("the start differs")
	}
	return time.Since(began)
}

// starts publishes a video on one new machine. Each call of start plays it on another,
// which has only the link as first printed and the origin for its source.
func starts(place func() *machine, flags ...string) (start func() time.Duration) {
	origin := place().node(flags...)
	v := origin.publish(15 * megabyte)
	if v.Reach != "internet" {
		origin.t.Fatalf("the reach is %q, by\n%s", v.Reach, addrsIn(origin.t, v.Link))
	}
	return func() time.Duration {
		viewer := place().node(flags...)
		defer viewer.stop()
		return viewer.timeStart(v).Round(time.Millisecond)
	}
}

// kuboWorld has a round trip of 80 ms between any two machines.
func kuboWorld(t testing.TB, servers int) (world *segment, startThroughKubo func() time.Duration) {
	world = newSegment(t, internet)
	world.delay = 20 * time.Millisecond
	flags := world.publicIPFS(servers)
	return world, starts(func() *machine { m, _ := world.home(keepsPorts); return m }, flags...)
}

// There are more servers than a node stays connected to, so the relay could be dropped.
func TestPlaysStartThroughKubo(t *testing.T) {
	t.Parallel()
	_, start := kuboWorld(t, 12)
	for range 6 {
		t.Log(start())
	}
}

// Each round is one play between two public nodes and one between two NATs. A play
// that does not start fails the benchmark.
func BenchmarkStartThroughKubo(b *testing.B) {
	world, throughKubo := kuboWorld(b, 20)
	betweenPublic := starts(world.attach)
	var public, punched []time.Duration
	for b.Loop() {
		public, punched = append(public, betweenPublic()), append(punched, throughKubo())
	}
	median := func(name string, times []time.Duration) float64 {
		slices.Sort(times)
		b.Logf("%s: %v", name, times)
		ms := float64((times[len(times)/2] + times[(len(times)-1)/2]).Milliseconds()) / 2
		b.ReportMetric(ms, name+"-median-ms")
		return ms
	}
	b.ReportMetric(median("kubo", punched)/median("public", public), "ratio")
	b.ReportMetric(0, "ns/op")
}

func TestKuboRelayCarriesNoVideo(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	flags := world.publicIPFS(1)
	here, _ := world.home(randomPorts)
	there, _ := world.home(randomPorts)
	origin, viewer := here.node(flags...), there.node()
	origin.await("says what its relay lacks", func(s status) bool {
		return s.Reachability.State == "relayed" && strings.Contains(s.Reachability.Advice, "carries no video")
	})
	v := origin.publish(megabyte)
	if out, err := viewer.tdht("get", v.Link, "-o", filepath.Join(t.TempDir(), "copy.bin")).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("no hole could be punched")) {
		t.Errorf("get: %v: %s", err, out)
	}

	world.attach().node(append(flags, "--relay")...)
	origin.await("has moved to the testnet's relay", func(s status) bool { return s.Reachability.State == "relayed" && s.Reachability.Advice == "" })
	v = origin.publish(megabyte)
	viewer.get(v.Link, v)()
}
