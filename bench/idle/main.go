// Command idle publishes many small files, restarts the node, and measures its
// start and what it uses when left alone. See docs/benchmarks.md.
package main

import (
	"flag"
	"fmt"
	"path/filepath"
	"time"

	"github.com/tdht-project/tdht/bench/internal/process"
	"github.com/tdht-project/tdht/bench/internal/tool"
)

const videoSize = 300_000

var (
	videos = flag.Int("videos", 1000, "number of videos")
	settle = flag.Duration("settle", 10*time.Second, "time after the start that does not count")
	window = flag.Duration("window", 30*time.Second, "idle time that is measured")
)

func main() { tool.Main(measure) }

func measure(run tool.Run) (tool.Figures, error) {
	dir := filepath.Join(run.Root, "node")
	if err := fill(run, dir); err != nil {
		return nil, err
	}
	began := time.Now()
	n, err := process.OnLoopback(run.Bin, dir, run.Flags...)
	if err != nil {
		return nil, err
	}
	defer n.Close()
	start := time.Since(began)
	time.Sleep(*settle)
	before := n.CPUSeconds()
	time.Sleep(*window)
	return tool.Figures{
		"start_ms":    1000 * start.Seconds(),
		"cpu_percent": 100 * (n.CPUSeconds() - before) / window.Seconds(),
		"memory_mb":   n.MemoryMB(),
	}, nil
}

// fill publishes the videos on a node in dir, and stops it cleanly.
func fill(run tool.Run, dir string) error {
	noise, files := run.Noise(), make([]string, *videos)
	for i := range files {
		files[i] = filepath.Join(run.Root, fmt.Sprint(i, ".bin"))
		if err := tool.WriteFile(files[i], noise, videoSize); err != nil {
			return err
		}
	}
	n, err := process.OnLoopback(run.Bin, dir, run.Flags...)
	if err != nil {
		return err
	}
	defer n.Wait()
	defer n.Stop()
	for _, file := range files {
		if _, err := n.Ask("link", "publish", file, "--duration", "10s"); err != nil {
			return err
		}
	}
	return nil
}
