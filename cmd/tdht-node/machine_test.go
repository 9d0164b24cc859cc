package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
)

const (
	// patience bounds every wait. Only a failing test uses it up.
	patience = 2 * time.Minute
	// raceOptions make a race end the process that has it, and exits quick.
	raceOptions = "halt_on_error=1 atexit_sleep_ms=0"
)

// A machine is one data folder, and the tdht-node process running on it, if any.
type machine struct {
	t     testing.TB
	dir   string
	proc  *exec.Cmd
	log   io.Writer // the test's own output, if nil
	ready struct {
		PeerID string `json:"peer_id"`
		Addrs  []string
		HTTP   string
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// confine keeps whatever node uses dir on loopback.
func confine(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	const settings = "listen = ['/ip4/127.0.0.1/tcp/0', '/ip4/127.0.0.1/udp/0/quic-v1']\nhttp = '127.0.0.1:0'\n"
	return os.WriteFile(filepath.Join(dir, "config.toml"), []byte(settings), 0o600)
}

func newMachine(t testing.TB) *machine {
	m := &machine{t: t, dir: t.TempDir()}
	must(t, confine(m.dir))
	t.Cleanup(m.kill)
	return m
}

func (m *machine) command(args ...string) *exec.Cmd {
	cmd := exec.Command("tdht-node", append(args, "--dir", m.dir)...)
	cmd.Env = append(os.Environ(), "DISPLAY=", "WAYLAND_DISPLAY=", "GORACE="+raceOptions, "TMPDIR="+m.dir)
	return cmd
}

// foreground starts a command that stays, and returns its line of JSON.
func (m *machine) foreground(args ...string) []byte {
	m.t.Helper()
	m.proc = m.command(append(args, "--json")...)
	m.proc.Stderr = cmp.Or(m.log, m.t.Output())
	stdout, err := m.proc.StdoutPipe()
	must(m.t, err)
	must(m.t, m.proc.Start())
	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	must(m.t, err)
	return line
}

func (m *machine) start(flags ...string) *machine {
	m.t.Helper()
	m.ready.Addrs = nil
	must(m.t, json.Unmarshal(m.foreground(append([]string{"run"}, flags...)...), &m.ready))
	return m
}

// restart starts the node again where it listened before.
func (m *machine) restart(flags ...string) {
	m.t.Helper()
	for _, addr := range m.ready.Addrs {
		addr, _, _ = strings.Cut(addr, "/p2p/")
		flags = append(flags, "--listen", addr)
	}
	m.start(flags...)
}

// kill ends the process as kill -9 does.
func (m *machine) kill() {
	if m.proc != nil {
		_ = m.proc.Process.Kill()
		_ = m.proc.Wait()
		m.proc = nil
	}
}

func (m *machine) run(args ...string) (stdout, stderr string, status int) {
	m.t.Helper()
	var out, errs bytes.Buffer
	cmd := m.command(args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	must(m.t, cmd.Start())
	defer time.AfterFunc(patience, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait()
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

// ask runs a command that must succeed, and decodes its one line of JSON.
func ask[T any](m *machine, args ...string) (answer T) {
	m.t.Helper()
	stdout, stderr, status := m.run(append(args, "--json")...)
	if status != 0 || strings.Count(stdout, "\n") != 1 {
		m.t.Fatalf("%q: status %d, output %q, errors %q", args, status, stdout, stderr)
	}
	must(m.t, json.Unmarshal([]byte(stdout), &answer))
	return answer
}

// refuses runs a command that must fail with one line that contains want.
func (m *machine) refuses(want string, args ...string) {
	m.t.Helper()
	stdout, stderr, status := m.run(append(args, "--json")...)
	if status != 1 || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, want) {
		m.t.Errorf("%q: status %d, output %q, errors %q; want one line with %q", args, status, stdout, stderr, want)
	}
}

func (m *machine) publish(name string, data []byte, flags ...string) api.Video {
	m.t.Helper()
	return ask[api.Video](m, append([]string{"publish", writeFile(m.t, m.t.TempDir(), name, data)}, flags...)...)
}

func (m *machine) stored() (n int64) {
	for _, v := range ask[api.Videos](m, "ls").Videos {
		n += v.StoredBytes
	}
	return n
}

func (m *machine) received() int64 {
	traffic := ask[api.Status](m, "status").Bytes
	return traffic.FromOrigin + traffic.FromPeers
}

func writeFile(t testing.TB, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, data, 0o600))
	return path
}

func checkFile(t testing.TB, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s is not the %d bytes that were published: %d bytes, %v", path, len(want), len(got), err)
	}
}

func names(t testing.TB, dir string) (found []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, e := range entries {
		found = append(found, e.Name())
	}
	return found
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(data)
	return data
}

func fetch(t testing.TB, url string) []byte {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	must(t, err)
	resp, err := http.DefaultClient.Do(req)
	must(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil || resp.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %.200q, %v", url, resp.Status, body, err)
	}
	return body
}

// eventually waits for what another process brings about.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("never happened: %s", what)
		}
	}
}
