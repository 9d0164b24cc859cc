//go:build slow && linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
)

func (m *machine) metric(name string) (value float64) {
	m.t.Helper()
	_, rest, _ := strings.Cut(string(fetch(m.t, m.ready.HTTP+"/metrics")), "\n"+name+" ")
	_, err := fmt.Sscan(rest, &value)
	must(m.t, err)
	return value
}

// resources notes some metrics. settled waits until each is back, within its slack.
func (m *machine) resources(slack map[string]float64) (settled func()) {
	before := map[string]float64{}
	for name := range slack {
		before[name] = m.metric(name)
	}
	return func() {
		for name, more := range slack {
			func() {
				defer func() {
					m.t.Logf("%s went from %.0f to %.0f", name, before[name], m.metric(name))
					if m.t.Failed() {
						_ = m.proc.Process.Signal(syscall.SIGQUIT) // prints its goroutines
						_ = m.proc.Wait()
					}
				}()
				eventually(m.t, name+" comes back", func() bool { return m.metric(name) <= before[name]+more })
			}()
		}
	}
}

func TestManySmallAndAbortedReadsLeakNothing(t *testing.T) {
	t.Parallel()
	const clients, readsEach, length = 8, 625, 3000
	data := noise(64 << 20)
	viewer := newMachine(t).start("--cache-size", "16MB") // so that most reads wait for the network
	url := ask[api.Playing](viewer, "play", newMachine(t).start().publish("a.bin", data).Link).URL
	fetch(t, url)
	settled := viewer.resources(map[string]float64{"go_goroutines": 15, "process_open_fds": 10, "process_resident_memory_bytes": 40e6})

	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
	read := func(at int, ranges string, wait time.Duration) ([]byte, error) {
		ctx, cancel := context.WithTimeout(t.Context(), wait)
		defer cancel()
		req, _ := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		req.Header.Set("Range", fmt.Sprintf("bytes=%d-%s", at, ranges))
		resp, err := client.Do(req)
		if err != nil {
			return nil, err
		}
		defer resp.Body.Close()
		return io.ReadAll(io.LimitReader(resp.Body, length+1))
	}
	var group sync.WaitGroup
	for seed := range uint64(clients) {
		group.Go(func() {
			rng := rand.New(rand.NewPCG(seed, 0))
			for i := range readsEach {
				at := rng.IntN(len(data) - length)
				if i%3 == 0 { // left before the first byte, or just after it
					_, _ = read(at, "", time.Duration(rng.IntN(3000))*time.Microsecond)
				} else if got, err := read(at, fmt.Sprint(at+length-1), patience); err != nil || !bytes.Equal(got, data[at:at+length]) {
					t.Errorf("the read at %d gives %.100q, %v", at, got, err)
					return
				}
			}
		})
	}
	group.Wait()
	client.CloseIdleConnections()
	settled()
}
