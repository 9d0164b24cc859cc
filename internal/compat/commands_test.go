//go:build slow

package compat

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdht-project/tdht/internal/clip"
)

// season makes a folder of two videos, with sidecars and a file to skip.
func season(t *testing.T) string {
	dir := sidecars(t, t.TempDir(), "ep1")
	writeFile(t, dir, "ep1.mp4", clip.MP4)
	writeFile(t, dir, "ep2.mp4", clip.MP4)
	writeFile(t, dir, "notes.txt", []byte("no video"))
	return dir
}

// awaitPartner has n read f until its status, which get fetches, shows a partner.
func (n *node) awaitPartner(f film, get func() []byte) (answer []byte) {
	n.read(f.Link, f.data[:100])
	eventually(n.t, "a partner", func() bool {
		answer = get()
		return len(decode[status](n.t, answer).Partners) > 0
	})
	return answer
}

func TestCommandsKeepTheirJSONAndStatus(t *testing.T) {
	compare(t, 400, func(t *testing.T, v version, f facts) {
		step := func(name string, n *node, args ...string) []byte {
			t.Helper()
			out := n.do(args...)
			f.noteJSON(t, name, out)
			return out
		}
		origin, viewer := v.node(t).start(), v.node(t).start("--prefetch", "0")
		f.noteJSON(t, "run", origin.line)
		episodes := decode[struct{ Videos []video }](t, step("publish a folder", origin, "publish", season(t))).Videos
		first, second := episodes[0], episodes[1]
		plain := decode[video](t, step("publish", origin, "publish", writeFile(t, t.TempDir(), "cut.mp4", clip.MP4[:5000]), "--title", "Cut", "--copy"))
		step("relate", origin, "relate", first.ID, plain.ID, second.ID)
		step("ls at the origin", origin, "ls", "--links")
		step("open", origin, "open")

		step("play", viewer, "play", first.Link)
		saved := filepath.Join(t.TempDir(), "saved.mp4")
		step("get", viewer, "get", first.Link, "-o", saved, "--timeout", "2m")
		if got, _ := os.ReadFile(saved); !bytes.Equal(got, clip.MP4) {
			t.Error("get saved other bytes")
		}
		viewer.awaitHolder(first.Link, origin)
		step("lookup", viewer, "lookup", first.Link, "--at", "0:05")
		step("pin", viewer, "pin", second.Link)
		viewer.awaitWhole(film{video: second})
		step("ls", viewer, "ls")
		step("unpin", viewer, "unpin", second.ID)
		step("rm", viewer, "rm", second.ID)
		step("block", viewer, "block", plain.ID)
		step("unblock", viewer, "unblock", plain.ID)

		slow := v.node(t).start("--upload-limit", "50kB/s")
		f.noteJSON(t, "status", viewer.awaitPartner(slow.publish("slow", 8<<20), func() []byte { return viewer.do("status") }))
		v.node(t).start("--volunteer", "50MB", "--bootstrap", origin.ready.Addrs[0])
		origin.awaitPush(plain.ID)
		step("push", origin, "push", plain.ID, "--copies", "1")

		for name, args := range map[string][]string{
			"a second node": {"run"}, "a missing file": {"publish", saved + "x"}, "an unknown video": {"rm", second.ID},
			"a bad link": {"play", "tdht://nonsense"}, "a bad flag": {"ls", "--nonsense"}, "no argument": {"get"},
		} {
			stdout, _, exit := viewer.run(args...)
			f.note(name, "exits with %d and prints %q", exit, stdout)
		}
		origin.stop()
		step("status with no node", origin, "status")
		step("ls with no node", origin, "ls")
		step("demo", v.node(t), "demo", "--viewers", "2", "--exit")
	})
}

// awaitPush pushes one copy of a video, as soon as n has met a volunteer.
func (n *node) awaitPush(id string) {
	n.t.Helper()
	eventually(n.t, n.name+" pushes 16 rows", func() bool {
		out, _, exit := n.run("push", id, "--copies", "1")
		return exit == 0 && decode[struct{ Rows int }](n.t, out).Rows >= 16
	})
}
