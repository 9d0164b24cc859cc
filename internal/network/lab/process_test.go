//go:build slow && linux

package lab

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience is how long anything may take on a loaded machine.
const patience = 2 * time.Minute

var buildDir string

func TestMain(m *testing.M) {
	if role := os.Getenv(roleVariable); role != "" {
		fmt.Fprintln(os.Stderr, roles[role](os.Args[1:]))
		os.Exit(1)
	}
	var err error
	if buildDir, err = os.MkdirTemp("", "tdht-lab"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

var program = sync.OnceValues(func() (string, error) {
	path := filepath.Join(buildDir, "tdht-node")
	if out, err := exec.Command("go", "build", "-o", path, "github.com/tdht-project/tdht/cmd/tdht-node").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// daemon launches cmd, and decodes its first line into ready.
func (m *machine) daemon(cmd *exec.Cmd, ready any) {
	m.t.Helper()
	m.launch(cmd, func(line string) bool {
		must(m.t, json.Unmarshal([]byte(line), ready))
		return true
	})
}

// launch starts cmd, waits for a line that shows it ready, and kills it when the
// test ends. A failed test shows what it logged.
func (m *machine) launch(cmd *exec.Cmd, ready func(line string) bool) {
	t := m.t
	t.Helper()
	var log bytes.Buffer
	cmd.Stderr = &log
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s logged:\n%s", m.ip, &log)
		}
	})
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	for lines := bufio.NewReader(stdout); ; {
		line, err := lines.ReadString('\n')
		if must(t, err); ready(line) {
			return
		}
	}
}

// node is a running tdht-node.
type node struct {
	*machine
	dir   string
	cmd   *exec.Cmd
	Addrs []string `json:"addrs"`
}

func (m *machine) node(flags ...string) *node {
	m.t.Helper()
	n := &node{machine: m, dir: m.t.TempDir()}
	n.start(flags...)
	return n
}

func (n *node) tdht(args ...string) *exec.Cmd {
	n.t.Helper()
	path, err := program()
	must(n.t, err)
	return n.command(append([]string{path, "--dir", n.dir, "--json"}, args...)...)
}

func (n *node) start(flags ...string) {
	n.t.Helper()
	n.cmd = n.tdht(append([]string{"run", "--http", "127.0.0.1:0"}, flags...)...)
	n.daemon(n.cmd, n)
}

func (n *node) signal(s syscall.Signal) { must(n.t, n.cmd.Process.Signal(s)) }

// ask runs a command against the node and decodes its answer.
func (n *node) ask(answer any, args ...string) {
	n.t.Helper()
	var stderr bytes.Buffer
	cmd := n.tdht(args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		n.t.Fatalf("%v on %s: %v: %s", args, n.ip, err, &stderr)
	}
	must(n.t, json.Unmarshal(out, answer))
}

type status struct {
	Peers int
	Addrs []string
	Bytes struct {
		FromOrigin int `json:"from_origin"`
	}
	Discovery struct {
		Serving                bool
		Kept, Announced, Peers int
	}
	Reachability struct{ State, Advice string }
}

func (n *node) status() (s status) {
	n.t.Helper()
	n.ask(&s, "status")
	return s
}

// await polls the node's status until it satisfies holds.
func (n *node) await(what string, holds func(status) bool) {
	n.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(300 * time.Millisecond) {
		s := n.status()
		if holds(s) {
			return
		}
		if time.Now().After(deadline) {
			n.t.Fatalf("timed out waiting until %s %s: %+v", n.ip, what, s)
		}
	}
}

func (n *node) awaitState(state string) {
	n.t.Helper()
	n.await("is "+state, func(s status) bool { return s.Reachability.State == state })
}

type video struct {
	ID, Link, Reach string
	data            []byte
}

func (n *node) publish(size int) video {
	n.t.Helper()
	v := video{data: make([]byte, size)}
	_, _ = rand.Read(v.data)
	path := filepath.Join(n.t.TempDir(), "lesson.bin")
	must(n.t, os.WriteFile(path, v.data, 0o600))
	n.ask(&v, "publish", path, "--duration", "60s")
	return v
}

// get starts a download. Finish waits for it and checks every byte.
func (n *node) get(link string, want video) (finish func()) {
	t := n.t
	t.Helper()
	path := filepath.Join(t.TempDir(), "copy.bin")
	var output bytes.Buffer
	cmd := n.tdht("get", link, "-o", path, "--timeout", patience.String())
	cmd.Stdout, cmd.Stderr = &output, &output
	must(t, cmd.Start())
	wait := sync.OnceValue(cmd.Wait)
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = wait()
	})
	return func() {
		t.Helper()
		if err := wait(); err != nil {
			t.Fatalf("get on %s: %v: %s\n%s", n.ip, err, &output, addrsIn(t, link))
		}
		got, err := os.ReadFile(path)
		must(t, err)
		if !bytes.Equal(got, want.data) {
			t.Fatal("the copy differs")
		}
	}
}
