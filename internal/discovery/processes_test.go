//go:build slow && unix

package discovery

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/testenv"
)

// process is a running tdht-node.
type process struct {
	t        *testing.T
	bin, dir string
	cmd      *exec.Cmd
	Addrs    []string `json:"addrs"`
}

func startProcess(t *testing.T, bin string, flags ...string) *process {
	p := &process{t: t, bin: bin, dir: t.TempDir()}
	p.cmd = exec.Command(bin, append([]string{
		"run", "--json", "--dir", p.dir, "--http", "127.0.0.1:0", "--listen", "/ip4/127.0.0.1/udp/0/quic-v1",
	}, flags...)...)
	out, err := p.cmd.StdoutPipe()
	must(t, err)
	must(t, p.cmd.Start())
	t.Cleanup(func() {
		_ = p.cmd.Process.Kill()
		_ = p.cmd.Wait()
	})
	must(t, json.NewDecoder(out).Decode(p))
	return p
}

// ask runs a command on p's folder, and returns one field of its answer.
func (p *process) ask(field string, args ...string) string {
	p.t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(p.t.Context(), p.bin, append(args, "--json", "--dir", p.dir)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%v: %v: %s", args, err, &stderr)
	}
	var fields map[string]any
	must(p.t, json.Unmarshal(out, &fields))
	return fmt.Sprint(fields[field])
}

// timeStart returns how long p takes from the command to the first bytes of a video.
func (p *process) timeStart(id string, want []byte) time.Duration {
	start := time.Now()
	req, err := http.NewRequestWithContext(p.t.Context(), http.MethodGet, p.ask("url", "play", id), nil)
	must(p.t, err)
	req.Header.Set("Range", fmt.Sprintf("bytes=0-%d", len(want)-1))
	resp, err := http.DefaultClient.Do(req)
	must(p.t, err)
	defer resp.Body.Close()
	if got, err := io.ReadAll(resp.Body); err != nil || !bytes.Equal(got, want) {
		p.t.Fatalf("got %d bytes: %v", len(got), err)
	}
	return time.Since(start)
}

// Each video has its own keepers, and a frozen holder besides its origin.
func TestBareIDStartsAmongFrozenProcesses(t *testing.T) {
	const size, twoSeconds, videos = 2 << 20, 512 << 10, 15
	bin := filepath.Join(t.TempDir(), "tdht-node")
	build := exec.Command("go", "build", "-o", bin, "./cmd/tdht-node")
	build.Dir = testenv.Module(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	all := []*process{startProcess(t, bin)}
	join := []string{"--bootstrap", all[0].Addrs[0]}
	for len(all) < 25 {
		all = append(all, startProcess(t, bin, join...))
	}
	origins, frozen, viewers := all[1:5], all[5:10], all[10:]

	var ids []string
	var data [][]byte
	for i := range videos {
		data = append(data, make([]byte, size))
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(data[i])
		path := filepath.Join(t.TempDir(), "video.bin")
		must(t, os.WriteFile(path, data[i], 0o600))
		ids = append(ids, origins[i%len(origins)].ask("id", "publish", path, "--duration", "8s"))
		frozen[i%len(frozen)].ask("path", "get", ids[i], "-o", path+".copy")
	}
	time.Sleep(2 * partners.StartQuiet)
	for _, p := range frozen {
		must(t, p.cmd.Process.Signal(syscall.SIGSTOP))
	}

	var took []time.Duration
	for i, id := range ids {
		viewer := viewers[i]
		if i%3 == 0 { // one that has only just joined
			viewer = startProcess(t, bin, join...)
		}
		took = append(took, viewer.timeStart(id, data[i][:twoSeconds]))
	}
	slices.Sort(took)
	t.Logf("%d starts: median %v, slowest %v", len(took), took[len(took)/2], took[len(took)-1])
	if took[len(took)-1] >= 2*time.Second {
		t.Fail()
	}
}
