// Command bulk publishes a large file on one node and reads it through another's
// gateway, on loopback. See docs/benchmarks.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"time"

	"github.com/tdht-project/tdht/bench/internal/process"
	"github.com/tdht-project/tdht/bench/internal/tool"
)

var megabytes = flag.Float64("size", 1000, "size of the file, MB")

func main() { tool.Main(measure) }

func measure(run tool.Run) (tool.Figures, error) {
	file, size := filepath.Join(run.Root, "video.bin"), int64(*megabytes*1e6)
	if err := tool.WriteFile(file, run.Noise(), size); err != nil {
		return nil, err
	}
	origin, err := process.OnLoopback(run.Bin, filepath.Join(run.Root, "origin"), run.Flags...)
	if err != nil {
		return nil, err
	}
	defer origin.Close()
	viewer, err := process.OnLoopback(run.Bin, filepath.Join(run.Root, "viewer"), run.Flags...)
	if err != nil {
		return nil, err
	}
	defer viewer.Close()

	origin.Timeout = time.Hour // hashing takes as long as the file is large
	began := time.Now()
	link, err := origin.Ask("link", append(run.Publish, file)...)
	if err != nil {
		return nil, err
	}
	publishing := time.Since(began)

	began, cpu := time.Now(), origin.CPUSeconds()+viewer.CPUSeconds()
	url, err := viewer.Ask("url", "play", link)
	if err != nil {
		return nil, err
	}
	if err := download(url, size); err != nil {
		return nil, err
	}
	return tool.Figures{
		"publish_mb_per_s":  *megabytes / publishing.Seconds(),
		"transfer_mb_per_s": *megabytes / time.Since(began).Seconds(),
		"transfer_cpu_s":    origin.CPUSeconds() + viewer.CPUSeconds() - cpu,
		"origin_mb":         origin.PeakMemoryMB(),
		"viewer_mb":         viewer.PeakMemoryMB(),
	}, nil
}

// download reads url and drops the bytes. It shares the processor with the
// nodes, so it reads in large pieces and checks only the length.
func download(url string, size int64) error {
	resp, err := http.Get(url)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	var got int64
	for buf := make([]byte, 256<<10); err == nil; {
		var n int
		n, err = resp.Body.Read(buf)
		got += int64(n)
	}
	if !errors.Is(err, io.EOF) || got != size {
		return fmt.Errorf("%s: read %d of %d bytes: %w", resp.Status, got, size, err)
	}
	return nil
}
