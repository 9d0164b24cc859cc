package node

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// storageWait polls until done, which returns what is still lacking, returns "".
func storageWait(t *testing.T, done func() string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		lacking := done()
		if lacking == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(lacking)
		}
	}
}

func storedVideo(t *testing.T, n *Node, v Video) *store.Video {
	t.Helper()
	stored, err := n.stored(v.ID)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

// vanish cuts a node off before it can withdraw its records, as a kill would.
func vanish(n *Node) {
	_ = n.net.Host().Network().Close()
	_ = n.Close()
}

// pushed is a video of 20 s that lives on as one row on each of some volunteers.
type pushed struct {
	Video
	data       []byte
	origin     *Node
	volunteers []*Node
}

func pushToVolunteers(t *testing.T, count int) pushed {
	t.Helper()
	p := pushed{origin: testNode(t, Config{})}
	for range count {
		p.volunteers = append(p.volunteers, testNode(t, Config{Volunteer: 8 << 20, Bootstrap: p.origin.Addrs()}))
	}
	// One by one, each would wait to withdraw its records from those that went before.
	t.Cleanup(func() {
		var closing sync.WaitGroup
		for _, n := range p.volunteers {
			closing.Go(func() { vanish(n) })
		}
		closing.Wait()
	})
	storageWait(t, func() string {
		if p.origin.Status().Peers < count {
			return "the volunteers have not all joined"
		}
		return ""
	})
	p.Video, p.data = publishNoise(t, p.origin, 1, 5_000_001, 20*time.Second)
	got, err := p.origin.Push(t.Context(), p.ID, float64(count)/16)
	if err != nil || got != (PushResult{count, count, count}) {
		t.Fatalf("pushed %+v, %v", got, err)
	}
	p.awaitRecords(t, count)
	return p
}

func (p pushed) awaitRecords(t *testing.T, count int) {
	t.Helper()
	storageWait(t, func() string {
		holders, _ := p.volunteers[0].Lookup(t.Context(), p.ID, 0)
		coded := 0
		for _, h := range holders {
			if h.Kind == "coded" {
				coded++
			}
		}
		if coded < count {
			return "the DHT knows of " + strconv.Itoa(coded) + " rows"
		}
		return ""
	})
}

func (p pushed) newcomer(t *testing.T) *Node {
	return testNode(t, Config{Bootstrap: p.volunteers[0].Addrs()})
}

// rewriteRow changes each block of a volunteer's row, and gives it the number to.
// The checksums are made to fit, so the volunteer serves it in good faith.
func rewriteRow(t *testing.T, n *Node, v Video, to unit.Row, change func(stripe unit.Stripe, block []byte)) {
	t.Helper()
	stored := storedVideo(t, n, v)
	layout, from := &stored.Manifest().Layout, stored.Rows()[0]
	var file []byte
	for stripe := range layout.Stripes() {
		block, err := stored.ReadCoded(stripe, from, nil)
		if err != nil {
			t.Fatal(err)
		}
		change(stripe, block)
		sum := crc32.Update(uint32(stripe)^uint32(to)<<16, crc32.MakeTable(crc32.Castagnoli), block)
		file = binary.BigEndian.AppendUint32(append(file, block...), sum)
	}
	path := func(r unit.Row) string { return filepath.Join(n.cfg.Dir, "videos", v.ID, "row-"+strconv.Itoa(int(r))) }
	if err := os.WriteFile(path(from), file, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(path(from), path(to)); err != nil {
		t.Fatal(err)
	}
}

func TestAPushedVideoOutlivesItsOrigin(t *testing.T) {
	for _, name := range []string{"honest", "one liar"} {
		t.Run(name, func(t *testing.T) {
			p := pushToVolunteers(t, 20)
			if got, err := p.origin.Push(t.Context(), p.ID, 0); err != nil || got != (PushResult{20, 20, 0}) {
				t.Fatalf("pushed again %+v, %v", got, err)
			}
			if sent := p.origin.Status().Bytes.Uploaded; sent < p.Size*5/4 || sent > p.Size*3/2 {
				t.Fatalf("the origin uploaded %d bytes", sent)
			}
			var liar *Node
			if name == "one liar" {
				// The lowest row is in every first choice of 16, so the lie cannot go unused.
				liar = slices.MinFunc(p.volunteers[:17], func(a, b *Node) int {
					return cmp.Compare(storedVideo(t, a, p.Video).Rows()[0], storedVideo(t, b, p.Video).Rows()[0])
				})
				rewriteRow(t, liar, p.Video, storedVideo(t, liar, p.Video).Rows()[0], func(_ unit.Stripe, block []byte) { block[7] ^= 1 })
			}
			for _, n := range append(p.volunteers[17:], p.origin) {
				vanish(n)
			}

			viewer, middle, began := p.newcomer(t), len(p.data)/2, time.Now()
			readAt(t, viewer, p.ID, middle, p.data[middle:][:len(p.data)/10])
			t.Logf("2 s of video after %v", time.Since(began))
			readAt(t, viewer, p.ID, 0, p.data)
			if got := viewer.Status().Bytes; got.FromOrigin > 0 || got.Coded < p.Size || (got.Rejected > 0) != (liar != nil) {
				t.Errorf("traffic %+v", got)
			}
			for i, n := range p.volunteers {
				if banned := viewer.engine.Banned(n.net.Host().ID()); banned != (n == liar) {
					t.Errorf("volunteer %d: banned is %v", i, banned)
				}
			}
		})
	}
}

func TestADuplicateRowCountsOnceAndTooFewAreNamed(t *testing.T) {
	p := pushToVolunteers(t, 16)
	model, twin := storedVideo(t, p.volunteers[1], p.Video), p.volunteers[2]
	rewriteRow(t, twin, p.Video, model.Rows()[0], func(stripe unit.Stripe, block []byte) {
		if _, err := model.ReadCoded(stripe, model.Rows()[0], block); err != nil {
			t.Fatal(err)
		}
	})
	_ = twin.Close()
	twin = testNode(t, Config{Dir: twin.cfg.Dir, Bootstrap: p.volunteers[0].Addrs()})
	p.awaitRecords(t, 16)
	vanish(p.origin)

	viewer := p.newcomer(t)
	r, err := viewer.Open(t.Context(), p.ID)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	read := make(chan []byte, 1)
	go func() {
		buf := make([]byte, 1000)
		n, _ := r.ReadContext(ctx, buf)
		read <- buf[:n]
	}()
	storageWait(t, func() string {
		if got, _ := viewer.Progress(p.ID); got.Partners < 16 || !strings.Contains(got.Problem, "only 15 of the 16 rows") {
			return "with " + strconv.Itoa(got.Partners) + " partners, the problem is " + got.Problem
		}
		return ""
	})
	if len(read) > 0 {
		t.Fatal("the read returned")
	}

	// One more row, from the origin when it is back, and the read goes on.
	origin := testNode(t, Config{Dir: p.origin.cfg.Dir, Bootstrap: twin.Addrs()})
	if got, err := origin.Push(t.Context(), p.ID, 1); err != nil || got.Rows != 16 {
		t.Fatalf("pushed %+v, %v", got, err)
	}
	vanish(origin)
	rest, err := io.ReadAll(io.MultiReader(bytes.NewReader(<-read), r))
	if err != nil || !bytes.Equal(rest, p.data) {
		t.Fatalf("read %d bytes, %v", len(rest), err)
	}
}

func TestOnlyWillingNodesStorePushedBytes(t *testing.T) {
	origin := testNode(t, Config{})
	v, _ := publishNoise(t, origin, 1, 100_000, time.Second)
	others := map[string]*Node{
		"no volunteer": testNode(t, Config{Bootstrap: origin.Addrs()}),
		"no sharing":   testNode(t, Config{Bootstrap: origin.Addrs(), Volunteer: 1 << 20, NoShare: true}),
		"blocked":      testNode(t, Config{Bootstrap: origin.Addrs(), Volunteer: 1 << 20}),
	}
	if _, err := others["blocked"].Block(v.ID); err != nil {
		t.Fatal(err)
	}
	storageWait(t, func() string {
		if origin.Status().Peers < len(others) {
			return "the nodes have not all joined"
		}
		return ""
	})
	if got, err := origin.Push(t.Context(), v.ID, 0); err == nil || got.Rows > 0 {
		t.Fatalf("pushed %+v, %v", got, err)
	}
	for name, n := range others {
		if len(n.Videos()) > 0 || n.Status().CacheBytes > 0 {
			t.Errorf("%s: stores %+v", name, n.Videos())
		}
	}
}

// The push command starts a node and pushes at once, long before a dial can end.
func TestAPushWaitsForTheNodeToJoin(t *testing.T) {
	for name, direct := range map[string]bool{"through a volunteer": true, "through another node": false} {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				entry := add(Config{})
				volunteer := add(Config{Volunteer: 8 << 20, Bootstrap: entry.Addrs()})
				time.Sleep(time.Minute)
				if direct {
					entry = volunteer
				}
				origin := add(Config{Bootstrap: entry.Addrs()})
				v, _ := publishNoise(t, origin.Node, 1, 300_000, time.Second)
				if got, err := origin.Push(t.Context(), v.ID, 1.0/16); err != nil || got.Rows != 1 {
					t.Fatalf("pushed %+v, %v", got, err)
				}
			})
		})
	}
}

func TestABadPushIsRefusedWithoutWaitingForPeers(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin := add(Config{})
		v, _ := publishNoise(t, origin.Node, 1, 300_000, time.Second)
		began := time.Now()
		_, err := origin.Push(t.Context(), v.ID, -1)
		if waited := time.Since(began); err == nil || waited > 0 {
			t.Fatalf("after %v of virtual time: %v", waited, err)
		}
	})
}
