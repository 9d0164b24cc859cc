//go:build slow && unix

package node

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	victimEnv = "TDHT_TEST_VICTIM"
	// Two videos fit, with the pin and the rows of all the others.
	victimCache = 5 << 20
	victimVideo = 1_200_000
)

// victimJob is what a process that is about to be killed does.
type victimJob struct {
	Dir, Publish, Pin string
	Peers, Watch      []string
}

// TestVictim is that process. It prints a line at each step.
func TestVictim(t *testing.T) {
	var job victimJob
	if json.Unmarshal([]byte(os.Getenv(victimEnv)), &job) != nil {
		t.Skip("runs only as the child of TestKillsLoseNothing")
	}
	n := testNode(t, Config{Dir: job.Dir, Bootstrap: job.Peers, CacheSize: victimCache, Volunteer: 1 << 20})
	n.onChange(func(store.Change) { fmt.Println("changed") })
	fmt.Println("id", n.PeerID())
	go func() {
		if v, err := n.Publish(t.Context(), job.Publish, PublishOptions{Copy: true}); err == nil {
			fmt.Println("origin", v.ID)
			_, _ = n.Push(t.Context(), v.ID, 0.125)
		}
	}()
	if v, err := n.Pin(t.Context(), job.Pin); err == nil {
		fmt.Println("pinned", v.ID)
	}
	for _, link := range job.Watch {
		r, err := n.Download(t.Context(), link)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Println("opened")
		_, _ = io.Copy(io.Discard, r)
		_ = r.Close()
	}
}

func TestKillsLoseNothing(t *testing.T) {
	origin := testNode(t, Config{Volunteer: 64 << 20})
	job := victimJob{Dir: t.TempDir(), Publish: filepath.Join(t.TempDir(), "mine"), Peers: origin.Addrs()}
	var links []string
	for i := range 7 {
		v, _ := publishNoise(t, origin, byte(i), victimVideo, 10*time.Second)
		links = append(links, v.Link)
	}
	pushed := links[1]
	job.Pin, job.Watch = links[0], links[2:]
	rng := rand.New(rand.NewPCG(1, 2))
	promised := map[string]string{} // "id" gives the peer id; a video's id gives its state
	playable := map[manifest.ID]bool{}
	var sawRow, sawPushed bool

	for kill := range 200 {
		rng.Shuffle(len(job.Watch), func(i, j int) { job.Watch[i], job.Watch[j] = job.Watch[j], job.Watch[i] })
		if err := os.WriteFile(job.Publish, bytes.Repeat([]byte{byte(kill / 8)}, 300_000), 0o600); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		child := exec.CommandContext(ctx, os.Args[0], "-test.run=^TestVictim$")
		spec, _ := json.Marshal(job)
		child.Env = append(os.Environ(), victimEnv+"="+string(spec))
		out, err := child.StdoutPipe()
		if err != nil || child.Start() != nil {
			t.Fatal("cannot start the child", err)
		}
		var pushing sync.WaitGroup
		steps, delay := 1+rng.IntN(12), time.Duration(rng.IntN(20_000))*time.Microsecond
		for lines := bufio.NewScanner(out); lines.Scan(); {
			switch word, value, _ := strings.Cut(lines.Text(), " "); word {
			case "id":
				if known := promised[word]; known != "" && known != value {
					t.Fatalf("kill %d: the identity changed", kill)
				}
				promised[word] = value
			case "pinned":
				pushing.Go(func() { _, _ = origin.Push(ctx, pushed, 0.125) })
				fallthrough
			case "origin":
				promised[value] = word
			}
			if steps--; steps == 0 {
				time.AfterFunc(delay, cancel)
			}
		}
		cancel()
		_ = child.Wait()
		pushing.Wait()

		s, err := store.Open(store.Options{Dir: job.Dir, CacheSize: victimCache, Volunteer: unit.MiB})
		if err != nil {
			t.Fatalf("kill %d: %v", kill, err)
		}
		found, now := 1, map[manifest.ID]bool{}
		for _, v := range s.Videos() {
			id := v.Manifest().ID
			if promised[id.String()] == string(v.State()) {
				found++
			}
			if err := intact(v, origin); err != nil {
				t.Fatalf("kill %d: a video that is %s: %v", kill, v.State(), err)
			}
			now[id] = v.Complete() || len(v.Rows()) > 0
			sawRow = sawRow || len(v.Rows()) > 0 && !strings.Contains(pushed, id.String())
		}
		for id, was := range playable {
			if was && !now[id] {
				t.Fatalf("kill %d: neither a video nor its row is left", kill)
			}
		}
		if _, err := os.Stat(filepath.Join(job.Dir, "damaged")); err == nil || found != len(promised) || s.CacheBytes() > victimCache {
			t.Fatalf("kill %d: %d of %d promises are kept in %d bytes, or a file is damaged", kill, found, len(promised), s.CacheBytes())
		}
		// Take some away, so that there is always more to push, pin and shrink.
		for _, v := range s.Videos() {
			id := v.Manifest().ID
			sawPushed = sawPushed || len(v.Rows()) > 0 && strings.Contains(pushed, id.String())
			if rng.IntN(8) == 0 && s.Remove(id) == nil {
				delete(now, id)
				delete(promised, id.String())
			}
		}
		playable = now
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
	}
	if !sawRow || !sawPushed {
		t.Fatalf("a video was shrunk: %v; a row was pushed: %v", sawRow, sawPushed)
	}
}

// intact checks that all that v claims to hold can be read, and is right.
func intact(v *store.Video, origin *Node) error {
	layout := &v.Manifest().Layout
	for b := range layout.Blocks() {
		if !v.Has(b) {
			continue
		}
		if _, err := v.ReadBlock(b, nil); err != nil {
			return fmt.Errorf("block %d: %w", b, err)
		}
	}
	source, _ := origin.store.Video(v.Manifest().ID)
	for _, row := range v.Rows() {
		for stripe := range layout.Stripes() {
			got, _ := v.ReadCoded(stripe, row, nil)
			if want, err := source.ReadCoded(stripe, row, nil); err != nil || !bytes.Equal(got, want) {
				return fmt.Errorf("stripe %d of row %d is wrong", stripe, row)
			}
		}
	}
	return nil
}
