package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/internal/testenv"
)

// under makes cmd run through a wrapper such as nohup.
func under(t *testing.T, cmd *exec.Cmd, wrapper ...string) *exec.Cmd {
	cmd.Args, cmd.Path = append(wrapper, cmd.Args...), testenv.Tool(t, wrapper[0])
	return cmd
}

// adopt starts cmd as the machine's node, and waits until it takes commands.
func (m *machine) adopt(cmd *exec.Cmd) {
	m.t.Helper()
	m.proc = cmd
	must(m.t, cmd.Start())
	eventually(m.t, "the node starts", func() bool {
		_, err := api.Connect(m.dir)
		return err == nil
	})
}

func TestStop(t *testing.T) {
	t.Parallel()
	m := newMachine(t).start()
	if !ask[api.Stopped](m, "stop").Stopped {
		t.Error("stop did not say stopped")
	}
	if _, err := os.Stat(filepath.Join(m.dir, "api.addr")); err == nil {
		t.Error("stop returned before the node had stopped")
	}
	must(t, m.proc.Wait())
	if ask[api.Stopped](m, "stop").Stopped {
		t.Error("stop stopped a node that was not running")
	}
}

func TestAClosedPipeDoesNotEndTheNodeAndAHangUpEndsItCleanly(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m := newMachine(t)
	r, w, err := os.Pipe()
	must(t, err)
	must(t, r.Close())
	defer w.Close()
	cmd := m.command("run", "--json", "--log-level", "*=debug")
	cmd.Stdout, cmd.Stderr = w, w
	m.adopt(cmd)
	checkFile(t, ask[saved](newMachine(t), "get", m.publish("a.bin", noise(100)).Link, "-o", t.TempDir()).Path, noise(100))

	var complaints strings.Builder
	ls := m.command("ls")
	ls.Stdout, ls.Stderr = w, &complaints
	if err := ls.Run(); err != nil || complaints.Len() > 0 {
		t.Errorf("ls into a closed pipe: %v, %q", err, complaints.String())
	}

	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the rest needs a test process that does not ignore SIGHUP")
	}
	// The terminal and the shell each send one.
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	time.Sleep(time.Millisecond)
	_ = cmd.Process.Signal(syscall.SIGHUP)
	must(t, cmd.Wait())
}

func TestNohupIsHonoured(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m := newMachine(t)
	m.adopt(under(t, m.command("run"), "nohup"))
	must(t, m.proc.Process.Signal(syscall.SIGHUP))
	m.publish("a.bin", noise(100)) // time enough to have stopped
	if !ask[api.Stopped](m, "stop").Stopped {
		t.Error("a hang-up stopped a node under nohup")
	}
}

func TestCommandsReachANodeThatCannotWriteItsFiles(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m := newMachine(t).start()
	old := m.publish("old.bin", noise(100), "--copy")
	ask[api.Stopped](m, "stop")
	must(t, m.proc.Wait())
	for _, name := range []string{"api.token", "api.lock"} {
		must(t, os.Remove(filepath.Join(m.dir, name)))
	}

	// No file of this process can grow, as on a full disk.
	m.adopt(under(t, m.command("run"), "sh", "-c", `ulimit -f 0 && exec "$@"`, "sh"))
	if _, err := os.Stat(filepath.Join(m.dir, "api.addr")); err == nil {
		t.Fatal("the node wrote api.addr")
	}
	m.refuses("already running", "run")
	if got := ask[api.Ref](m, "rm", old.ID); got.ID != old.ID || len(ask[api.Videos](m, "ls").Videos) > 0 {
		t.Errorf("rm gives %+v", got)
	}
	if !ask[api.Stopped](m, "stop").Stopped {
		t.Error("stop found no node")
	}
	must(t, m.proc.Wait())
}

func TestAPlayerThatFailsIsReported(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m := newMachine(t).start()
	v := m.publish("clip.mp4", clip.MP4)
	broken := writeFile(t, t.TempDir(), "broken", []byte("#!/no/such/shell\n"))
	must(t, os.Chmod(broken, 0o700))
	for player, want := range map[string]string{
		`sh -c "echo no such option; exit 3"`: "(exit status 3): no such option",
		`sh -c "kill -9 $$"`:                  "killed",
		broken:                                "cannot start",
	} {
		for _, viewer := range []*machine{m, newMachine(t)} { // with a node running, and without
			if stdout, stderr, status := viewer.run("play", v.Link, "--player", player); status != 1 || stdout != "" || !strings.Contains(stderr, want) {
				t.Errorf("%s: status %d, output %q, errors %q", player, status, stdout, stderr)
			}
		}
	}

	// One that fails later is reported too, and the node runs on.
	viewer, dir := newMachine(t), t.TempDir()
	log, err := os.Create(filepath.Join(dir, "log"))
	must(t, err)
	defer log.Close()
	logged := func(text string) func() bool {
		return func() bool {
			data, _ := os.ReadFile(log.Name())
			return strings.Contains(string(data), text)
		}
	}
	cmd := viewer.command("play", v.Link, "--player", fmt.Sprintf(`sh -c "while test -d '%s' && ! grep -q Playing '%s'; do sleep 0.1; done; exit 4"`, dir, log.Name()))
	cmd.Stdout, cmd.Stderr = log, log
	viewer.adopt(cmd)
	eventually(t, "the failure is reported", logged("exit status 4"))
	if !ask[api.Status](viewer, "status").Running {
		t.Error("the node stopped with its player")
	}
}

func TestMPVAndTheCommandsPassAnHTTPProxyBy(t *testing.T) {
	t.Parallel()
	mpv := testenv.Tool(t, "mpv")
	proxy := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the proxy was sent %s", r.URL) }))
	defer proxy.Close()
	m, done := newMachine(t).start(), filepath.Join(t.TempDir(), "status")
	player := fmt.Sprintf(`sh -c "'%s' --no-config --no-ytdl --vo=null --ao=null --frames=1 $0; echo $? > '%s'"`, mpv, done)
	cmd := m.command("play", m.publish("clip.mp4", clip.MP4).Link, "--player", player)
	cmd.Env = append(cmd.Env, "http_proxy="+proxy.URL, "HTTP_PROXY="+proxy.URL, "no_proxy=example.org", "NO_PROXY=")
	must(t, cmd.Run())
	var status []byte
	eventually(t, "mpv ends", func() bool {
		status, _ = os.ReadFile(done)
		return len(status) > 0
	})
	if string(status) != "0\n" {
		t.Errorf("mpv ended with %s", status)
	}
}

func TestALinkAloneIsPlayed(t *testing.T) {
	t.Parallel()
	v := newMachine(t).start().publish("a.bin", noise(100))
	viewer := newMachine(t)
	var playing api.Playing
	must(t, json.Unmarshal(viewer.foreground("--no-share", v.Link), &playing))
	if playing.ID != v.ID {
		t.Errorf("played %+v", playing)
	}
	wrapped := []string{v.Link[:50], ">", v.Link[50:100], ">", v.Link[100:]}
	for _, args := range [][]string{
		{"watch this " + v.Link + " tonight"}, {"watch", "this", v.Link, "tonight"}, wrapped,
		append([]string{"play"}, wrapped...), append([]string{"pin", "tdht-node", "play"}, wrapped...), append([]string{"rm"}, wrapped...),
	} {
		if got := ask[api.Ref](viewer, args...); got.ID != v.ID {
			t.Errorf("%q gives %+v", args, got)
		}
	}
	viewer.refuses("cut short", wrapped[:3]...)
}
