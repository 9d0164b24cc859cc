//go:build slow

package compat

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 2 * time.Minute

// confined keeps a node on loopback.
const confined = "listen = ['/ip4/127.0.0.1/tcp/0', '/ip4/127.0.0.1/udp/0/quic-v1']\nhttp = '127.0.0.1:0'\n"

// The answers are spelt out here, so that a change to the node's own types cannot hide a break.
type (
	video struct {
		ID, Link, Title, Name, State, BLAKE3, Poster string
		Size                                         int64
		StoredBytes                                  int64   `json:"stored_bytes"`
		DurationS                                    float64 `json:"duration_s"`
		ContentType                                  string  `json:"content_type"`
		Subtitles, Related                           []string
	}
	status struct {
		PeerID string `json:"peer_id"`
		Addrs  []string
		HTTP   string
		Bytes  struct {
			FromOrigin int64 `json:"from_origin"`
			FromPeers  int64 `json:"from_peers"`
			Coded      int64
			Uploaded   int64
			Rejected   int64
		}
		Partners []struct{}
	}
	playing struct {
		URL       string
		Subtitles []string
	}
	holder struct {
		PeerID string `json:"peer_id"`
	}
)

// node is a data folder, the version that is used on it, and its process, if one runs.
type node struct {
	version
	t     *testing.T
	dir   string
	proc  *exec.Cmd
	line  []byte // what run printed
	ready status
}

func (v version) node(t *testing.T) *node {
	n := &node{version: v, t: t, dir: t.TempDir()}
	writeFile(t, n.dir, "config.toml", []byte(confined))
	t.Cleanup(func() {
		if n.proc != nil {
			_ = n.proc.Process.Kill()
			_ = n.proc.Wait()
		}
	})
	return n
}

func (n *node) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, n.bin, slices.Concat(args, []string{"--dir", n.dir, "--json"})...)
	cmd.Env = append(os.Environ(), "DISPLAY=", "WAYLAND_DISPLAY=", "BROWSER=")
	return cmd
}

func (n *node) start(flags ...string) *node {
	n.t.Helper()
	n.proc = n.command(context.Background(), append([]string{"run"}, flags...)...)
	n.proc.Stderr = n.t.Output()
	stdout, err := n.proc.StdoutPipe()
	must(n.t, err)
	must(n.t, n.proc.Start())
	n.line, err = bufio.NewReader(stdout).ReadBytes('\n')
	must(n.t, err)
	must(n.t, json.Unmarshal(n.line, &n.ready))
	return n
}

// stop ends the node as Ctrl-C does.
func (n *node) stop() {
	n.t.Helper()
	must(n.t, errors.Join(n.proc.Process.Signal(os.Interrupt), n.proc.Wait()))
	n.proc = nil
}

func (n *node) run(args ...string) (stdout []byte, stderr string, exit int) {
	n.t.Helper()
	ctx, cancel := context.WithTimeout(n.t.Context(), patience)
	defer cancel()
	var errs bytes.Buffer
	cmd := n.command(ctx, args...)
	cmd.Stderr = &errs
	stdout, _ = cmd.Output()
	return stdout, errs.String(), cmd.ProcessState.ExitCode()
}

// do runs a command that must succeed and print one line.
func (n *node) do(args ...string) []byte {
	n.t.Helper()
	stdout, stderr, exit := n.run(args...)
	if exit != 0 || bytes.Count(stdout, []byte("\n")) != 1 {
		n.t.Fatalf("%s %q: status %d, output %q, errors %q", n.name, args, exit, stdout, stderr)
	}
	return stdout
}

func ask[T any](n *node, args ...string) T {
	n.t.Helper()
	return decode[T](n.t, n.do(args...))
}

func decode[T any](t *testing.T, text []byte) (answer T) {
	t.Helper()
	must(t, json.Unmarshal(text, &answer))
	return answer
}

// videos returns what ls lists, by id and without the links, which name peers.
func (n *node) videos() map[string]video {
	n.t.Helper()
	all := map[string]video{}
	for _, v := range ask[struct{ Videos []video }](n, "ls").Videos {
		v.Link = ""
		all[v.ID] = v
	}
	return all
}

func (n *node) awaitWhole(f film) {
	n.t.Helper()
	eventually(n.t, n.name+" stores all of "+f.Name, func() bool { return n.videos()[f.ID].StoredBytes == f.Size })
}

func (n *node) awaitHolder(link string, other *node) {
	n.t.Helper()
	eventually(n.t, n.name+" finds the record of "+other.name, func() bool {
		return slices.Contains(ask[struct{ Holders []holder }](n, "lookup", link).Holders, holder{other.ready.PeerID})
	})
}

// film is a published video with its contents.
type film struct {
	video
	path string
	data []byte
}

const subtitleText = "Günaydın"

// sidecars puts a subtitle and a poster beside dir/name.*, and returns dir.
func sidecars(t *testing.T, dir, name string) string {
	writeFile(t, dir, name+".tr.srt", []byte("1\n00:00:01,000 --> 00:00:02,000\n"+subtitleText+"\n"))
	writeFile(t, dir, name+".gif", []byte(posterImage))
	return dir
}

// posterImage is a GIF of one pixel.
const posterImage = "GIF89a\x01\x00\x01\x00\x80\x00\x00\x00\x00\x00\xff\xff\xff,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02D\x01\x00;"

// publish shares ten minutes of noise, with a subtitle and a poster.
func (n *node) publish(name string, size int, flags ...string) film {
	n.t.Helper()
	f := film{data: make([]byte, size)}
	var seed [32]byte
	copy(seed[:], name)
	_, _ = rand.NewChaCha8(seed).Read(f.data)
	f.path = writeFile(n.t, sidecars(n.t, n.t.TempDir(), name), name+".bin", f.data)
	f.video = ask[video](n, append([]string{"publish", f.path, "--duration", "10m"}, flags...)...)
	return f
}

// read plays link, and requires it to begin with want.
func (n *node) read(link string, want []byte) playing {
	n.t.Helper()
	p := ask[playing](n, "play", link)
	got := request(n.t, http.MethodGet, p.URL, nil, "Range", fmt.Sprintf("bytes=0-%d", len(want)-1))
	if !bytes.Equal(got.body, want) {
		n.t.Fatalf("%s answered %d and %d bytes, which are not the %d that were published", n.name, got.status, len(got.body), len(want))
	}
	return p
}

// watch plays link, and requires all of f with its subtitle and poster.
func (n *node) watch(link string, f film) {
	n.t.Helper()
	p := n.read(link, f.data)
	if len(p.Subtitles) != 1 || !bytes.Contains(request(n.t, http.MethodGet, p.Subtitles[0], nil).body, []byte(subtitleText)) {
		n.t.Errorf("%s lacks the subtitle of %s", n.name, f.Name)
	}
	if got := request(n.t, http.MethodGet, p.URL+"/"+f.Poster, nil).body; string(got) != posterImage {
		n.t.Errorf("%s gives %.80q as the poster of %s", n.name, got, f.Name)
	}
}

type response struct {
	status int
	header http.Header
	body   []byte
}

// request takes headers as names and values by turns.
func request(t *testing.T, method, url string, body []byte, headers ...string) response {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	must(t, err)
	for pair := range slices.Chunk(headers, 2) {
		req.Header.Set(pair[0], pair[1])
	}
	resp, err := http.DefaultClient.Do(req)
	must(t, err)
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	must(t, err)
	return response{resp.StatusCode, resp.Header, answer}
}

func writeFile(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, data, 0o600))
	// A node may wait for a fresh file to settle.
	must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour)))
	return path
}

// eventually waits for what another process brings about.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(200 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("never happened: %s", what)
		}
	}
}
