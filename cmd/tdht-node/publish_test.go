package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

// onTheLAN makes a node on loopback name a private address, which no test dials.
var onTheLAN = []string{"--announce", "/ip4/192.168.77.1/tcp/4001"}

func TestPublishSaysHowFarItsLinkReaches(t *testing.T) {
	t.Parallel()
	for scope, c := range map[string]struct {
		flags []string
		says  string
	}{
		"machine": {nil, "Only this machine"},
		"lan":     {onTheLAN, "Only the local network"},
	} {
		m, dir := newMachine(t).start(c.flags...), t.TempDir()
		a, b := writeFile(t, dir, "a.mp4", clip.MP4), writeFile(t, dir, "b.mp4", clip.MP4)
		if v := ask[api.Video](m, "publish", a); v.Scope != scope || !strings.HasPrefix(v.Advice, c.says) {
			t.Errorf("%s: a file reaches %+v", scope, v.Reach)
		}
		for _, args := range [][]string{{"publish", dir}, {"publish", a, b}} {
			if list := ask[api.Videos](m, args...); list.Scope != scope || list.Videos[1].Scope != scope {
				t.Errorf("%s: %q gives %+v", scope, args, list)
			}
		}
		if s := ask[api.Status](m, "status"); s.Scope != scope {
			t.Errorf("%s: status has %+v", scope, s.Reach)
		}
		if text, _, _ := m.run("publish", a); !strings.Contains(text, c.says) || !strings.Contains(text, "\n  tdht-node stop ") {
			t.Errorf("%s: publish says:\n%s", scope, text)
		}
	}
}

func TestTheCommandThatReachesFurtherLosesNothing(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	const title = `It's "$HOME"; ` + "`id`"
	m := newMachine(t).start("--listen", "/ip4/127.0.0.1/tcp/0", "--cache-size", "1 GiB", "--mdns=false")
	path := writeFile(t, t.TempDir(), "my * clip.bin", noise(100))
	v := ask[api.Video](m, "publish", path, "--title", title, "--duration", "1:30", "--copy")

	// The real command would listen beyond loopback, so this one prints its words.
	sh := exec.Command("sh", "-c", `words() { printf '%s\n' "$@"; }; `+strings.ReplaceAll(v.Command, "tdht-node ", "words "))
	out, err := sh.Output()
	must(t, err)
	got := strings.Split(strings.TrimSpace(string(out)), "\n")
	want := []string{
		"stop", "--dir", m.dir, "publish", path, "--title", title, "--duration", "90", "--copy", "--cache-size", "1 GiB", "--mdns=false",
	}
	if len(got) < len(want) || !slices.Equal(got[:len(want)], want) || !slices.Equal(got[len(got)-2:], []string{"--dir", m.dir}) ||
		!strings.Contains(v.Command, " --listen /ip4/0.0.0.0/") || strings.Contains(v.Command, "127.0.0.1") {
		t.Errorf("%s has the words %q", v.Command, got)
	}
}

func TestPagesSayHowFarLinksReach(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	m := newMachine(t).start(onTheLAN...)
	m.publish("Holiday.mp4", clip.MP4)
	shown := `$("#reach").innerText.includes("only on the local network") && $("#reach-command").innerText.includes("&& tdht-node open --announce")`
	b.open(m.library())
	b.until(`!$("#reach").hidden && ` + shown)
	b.looksRight("library-lan")
	b.click(".card .open")
	b.until(`video && !$("#reach").hidden && ` + shown)
	b.looksRight("watch-lan")
}

func TestPublishSaysThatItWaitsForAFile(t *testing.T) {
	t.Parallel()
	m := newMachine(t).start()
	f, err := os.Create(filepath.Join(t.TempDir(), "clip.mp4"))
	must(t, err)
	defer f.Close()
	third := len(clip.MP4) / 3
	_, err = f.Write(clip.MP4[:third])
	must(t, err)

	var stdout strings.Builder
	cmd := m.command("publish", f.Name(), "--json")
	cmd.Stdout = &stdout
	stderr, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	if said, _ := bufio.NewReader(stderr).ReadString('\n'); !strings.Contains(said, "clip.mp4 is still being written; waiting") {
		t.Errorf("publish says %q", said)
	}
	_, err = f.Write(clip.MP4[third:])
	must(t, err)
	must(t, f.Close())
	must(t, cmd.Wait())
	var v api.Video
	must(t, json.Unmarshal([]byte(stdout.String()), &v))
	if v.Size != int64(len(clip.MP4)) || len(v.Warnings) > 0 {
		t.Errorf("published %+v", v)
	}
}
