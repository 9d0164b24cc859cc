//go:build slow && linux

package main

import (
	"bytes"
	"io"
	"sync"
	"testing"

	"github.com/tdht-project/tdht/node"
)

func TestPeersThatComeAndGoLeakNothing(t *testing.T) {
	const peers, together = 100, 10
	data := noise(256 << 10)
	origin := newMachine(t).start()
	link := origin.publish("a.bin", data).Link
	visit := func(dir string) *node.Node {
		n, err := node.New(t.Context(), node.Config{Dir: dir, Listen: []string{"/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0"}})
		if err != nil {
			t.Error(err)
			return nil
		}
		r, err := n.Open(t.Context(), link)
		if err != nil {
			t.Error(err)
		} else if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, data) {
			t.Errorf("read %d bytes: %v", len(got), err)
		}
		return n
	}
	// In waves, since a hundred nodes at once are too much for one small machine.
	crowd := func() {
		for range peers / together {
			var arrived, left sync.WaitGroup
			arrived.Add(together)
			for range together {
				dir := t.TempDir()
				left.Go(func() {
					n := visit(dir)
					arrived.Done()
					if arrived.Wait(); n != nil {
						_ = n.Close()
					}
				})
			}
			left.Wait()
		}
	}

	settled := origin.resources(map[string]float64{"go_goroutines": 15, "process_open_fds": 5, "process_resident_memory_bytes": 50e6})
	crowd()
	settled()
	// Go keeps freed memory for minutes, so it is the second crowd that must add little.
	settledAgain := origin.resources(map[string]float64{"process_resident_memory_bytes": 12e6})
	crowd()
	settled()
	settledAgain()
}
