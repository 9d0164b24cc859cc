package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
)

type saved struct {
	ID, Path string
	Size     int64
}

func TestOddSizesAndNamesArriveExact(t *testing.T) {
	t.Parallel()
	origin, viewer, out := newMachine(t).start(), newMachine(t).start(), t.TempDir()
	check := func(name string, data []byte, flags ...string) {
		v := origin.publish(name, data, flags...)
		got := ask[saved](viewer, "get", v.Link, "-o", out)
		if want := (saved{v.ID, filepath.Join(out, name), int64(len(data))}); got != want {
			t.Errorf("got %+v; want %+v", got, want)
		}
		checkFile(t, got.Path, data)
	}
	check("one byte", noise(1))
	// The duration sets the block size: the smallest for an hour, the largest for a millisecond.
	for duration, block := range map[string]int{"1h": 4 << 10, "1ms": 64 << 10} {
		for size := block - 1; size <= block+1; size++ {
			check(fmt.Sprint(size, ".bin"), noise(size), "--duration", duration)
		}
	}
	check("-o $HOME & `x`.mkv", noise(5000))
	if runtime.GOOS != "windows" {
		check("Janitor’s 日本語 #1 50%?.MP4", noise(6000))
	}
	if runtime.GOOS == "linux" { // where a name need not be UTF-8
		v := origin.publish("caf\xe9.avi", noise(7000))
		checkFile(t, ask[saved](viewer, "get", v.Link, "-o", out).Path, noise(7000))
	}
	if left := names(t, out); slices.ContainsFunc(left, func(name string) bool { return name[0] == '.' }) {
		t.Errorf("get left work files: %q", left)
	}
}

func TestNobodyHasIt(t *testing.T) {
	t.Parallel()
	origin := newMachine(t).start()
	v := origin.publish("a.bin", noise(1000))
	origin.kill()
	for name, args := range map[string][]string{
		"get from an unreachable origin":  {"get", v.Link, "--timeout", "2s"},
		"get of an id nobody holds":       {"get", v.ID, "--timeout", "2s"},
		"play from an unreachable origin": {"play", v.Link},
		"play of an id nobody holds":      {"play", v.ID},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out := t.TempDir()
			if args[0] == "get" {
				args = append(args, "-o", filepath.Join(out, "a.bin"))
			}
			newMachine(t).refuses("; ", args...) // a cause, then a remedy
			if left := names(t, out); len(left) > 0 {
				t.Errorf("left behind: %q", left)
			}
		})
	}
}

func TestGetGivesUpCleanlyAndResumesFromTheCache(t *testing.T) {
	t.Parallel()
	origin, viewer := newMachine(t).start("--upload-limit", "300kB/s"), newMachine(t).start()
	data, dir := noise(30<<20), t.TempDir()
	v, out := origin.publish("a.bin", data), writeFile(t, dir, "a.bin", []byte("precious"))
	ask[api.Playing](viewer, "play", v.Link)
	eventually(t, "the start arrives", func() bool { return viewer.stored() > 200_000 })
	origin.kill()

	viewer.refuses("no progress", "get", v.Link, "-o", out, "--timeout", "1s")
	checkFile(t, out, []byte("precious"))
	if left := names(t, dir); len(left) != 1 {
		t.Errorf("left behind: %q", left)
	}

	viewer.kill()
	viewer.start()
	had := viewer.stored()
	origin.restart()
	checkFile(t, ask[saved](viewer, "get", v.Link, "-o", out).Path, data)
	if got := viewer.received(); had < 200_000 || got > v.Size-had/2 {
		t.Errorf("fetched %d of %d bytes with %d in the cache", got, v.Size, had)
	}
}

func TestGetResumesItsPartFileAfterKill(t *testing.T) {
	t.Parallel()
	origin := newMachine(t).start("--upload-limit", "1MB/s")
	data, dir := noise(40<<20), t.TempDir()
	v := origin.publish("a.bin", data)

	get := newMachine(t).command("get", v.Link, "-o", dir)
	must(t, get.Start())
	var part string
	eventually(t, "the part file grows", func() bool {
		parts, _ := filepath.Glob(filepath.Join(dir, "*.part"))
		part = strings.Join(parts, "")
		info, err := os.Stat(part)
		return err == nil && info.Size() > 0
	})
	newMachine(t).refuses("already writing", "get", v.Link, "-o", dir)
	must(t, get.Process.Kill())
	_ = get.Wait()
	if slices.Contains(names(t, dir), "a.bin") {
		t.Fatal("the file appeared before it was whole")
	}
	origin.kill()
	origin.restart()

	// Each viewer's cache is empty and smaller than the video, so only the part file can help.
	resume := func(left []byte) (fetched int64) {
		viewer := newMachine(t).start("--cache-size", "8MB")
		defer viewer.kill()
		must(t, os.WriteFile(part, left, 0o600))
		path := ask[saved](viewer, "get", v.Link, "-o", dir).Path
		checkFile(t, path, data)
		must(t, os.Remove(path))
		return viewer.received()
	}
	if fetched := resume(data[:38<<20]); fetched > v.Size/2 {
		t.Errorf("fetched %d bytes to add 2 MiB", fetched)
	}
	resume(make([]byte, 38<<20)) // what a power cut can leave
	if left := names(t, dir); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}
