//go:build slow && linux

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/testenv"
)

// The relay here answers only once the file is published, so only a link that
// is taken after a wait can name it.
func TestTheLinkNamesARelayThatAnswersLate(t *testing.T) {
	testenv.Root(t)
	unshare := testenv.Tool(t, "unshare")
	if out, err := exec.Command(unshare, "-n", testenv.Tool(t, "ip"), "link").CombinedOutput(); err != nil {
		testenv.Missing(t, "the right to create network namespaces: "+string(out))
	}
	start := func(m *machine, cmd *exec.Cmd) {
		m.proc, cmd.Stderr = cmd, t.Output()
		stdout, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		line, err := bufio.NewReader(stdout).ReadBytes('\n')
		must(t, err)
		must(t, json.Unmarshal(line, &m.ready))
	}
	// Both addresses exist only on the loopback of a namespace that has no route out.
	const network = `ip link set lo up && ip addr add 11.0.0.1/32 dev lo && ip addr add 192.168.77.2/32 dev lo && exec "$@"`
	relay, origin := newMachine(t), newMachine(t)
	start(relay, under(t, relay.command("run", "--json", "--relay", "--listen", "/ip4/11.0.0.1/tcp/4001"), "unshare", "-n", "sh", "-c", network, "sh"))
	inside := func(args ...string) *exec.Cmd {
		return under(t, origin.command(append(args, "--json")...), "nsenter", "-n", "-t", strconv.Itoa(relay.proc.Process.Pid))
	}
	path := writeFile(t, t.TempDir(), "a.bin", noise(100))
	must(t, relay.proc.Process.Signal(syscall.SIGSTOP))
	start(origin, inside("run", "--listen", "/ip4/192.168.77.2/tcp/0", "--bootstrap", relay.ready.Addrs[0]))

	var stdout strings.Builder
	publish := inside("publish", path)
	publish.Stdout = &stdout
	must(t, publish.Start())
	eventually(t, "the file is published", func() bool {
		list, _ := inside("ls").Output()
		return strings.Contains(string(list), "a.bin")
	})
	must(t, relay.proc.Process.Signal(syscall.SIGCONT))
	must(t, publish.Wait())
	var v api.Video
	must(t, json.Unmarshal([]byte(stdout.String()), &v))
	link, err := manifest.ParseLink(v.Link)
	must(t, err)
	if v.Scope != "internet" || v.Command != "" || !strings.Contains(fmt.Sprint(link.Peers), "/ip4/11.0.0.1/tcp/4001") {
		t.Errorf("the link names %v, and reaches %+v", link.Peers, v.Reach)
	}
}
