// Command packaging builds the release: an archive for each platform, a .deb for each
// Linux one, and their checksums. See docs/install.md.
//
//	go run -C packaging . [-o DIR] [-maintainer NAME] [GOOS/GOARCH...]
//
// It is a module of its own, so that programs which import tdht do not depend on nfpm.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// A platform is a target of the Go compiler.
type platform struct{ os, arch string }

func (p platform) String() string { return p.os + "/" + p.arch }

var (
	platforms = []platform{{"linux", "amd64"}, {"linux", "arm64"}, {"linux", "arm"}, {"darwin", "arm64"}, {"windows", "amd64"}}
	host      = platform{runtime.GOOS, runtime.GOARCH}
)

func main() {
	out := flag.String("o", "dist", "the `folder` to write to, from the repository's root")
	maintainer := flag.String("maintainer", "The tdht authors", "the `name <address>` in the .deb")
	flag.Parse()
	if err := run(*out, *maintainer, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "packaging:", err)
		os.Exit(1)
	}
}

func run(out, maintainer string, names []string) error {
	targets, err := choose(names)
	if err != nil {
		return err
	}
	src, err := openSource()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "tdht-packaging")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if !filepath.IsAbs(out) {
		out = filepath.Join(src.root, out)
	}
	r := release{source: src, scratch: scratch, out: out, maintainer: maintainer}
	return r.make(targets, src.compile)
}

// choose returns the platforms that are named, or all if none is.
func choose(names []string) (chosen []platform, err error) {
	if len(names) == 0 {
		return platforms, nil
	}
	for _, name := range names {
		i := slices.IndexFunc(platforms, func(p platform) bool { return p.String() == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown platform %q; choose among %v", name, platforms)
		}
		if !slices.Contains(chosen, platforms[i]) {
			chosen = append(chosen, platforms[i])
		}
	}
	return chosen, nil
}

// A release is one run of the command.
type release struct {
	source
	scratch, out, maintainer string

	sums []byte
}

// make writes the packages of targets. compile puts a platform's program at a path.
func (r *release) make(targets []platform, compile func(platform, string) error) error {
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	// This machine's program describes the commands for all.
	if err := compile(host, r.program(host)); err != nil {
		return err
	}
	common, err := r.commonFiles()
	if err != nil {
		return err
	}
	for _, p := range targets {
		if p != host {
			if err := compile(p, r.program(p)); err != nil {
				return err
			}
		}
		own, err := r.filesOf(p)
		if err == nil {
			err = r.pack(p, append(own, common...))
		}
		if err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), r.sums, 0o644)
}

func (r *release) pack(p platform, files []file) error {
	folder := strings.Join([]string{"tdht", r.version, p.os, p.arch}, "_")
	name, archive := folder+".tar.gz", writeTar
	if p.os == "windows" {
		name, archive = folder+".zip", writeZip
	}
	err := r.write(name, func(w io.Writer) error { return archive(w, folder, files, r.date) })
	if err != nil || p.os != "linux" {
		return err
	}
	return r.write(r.deb(p, files))
}

// write makes a file of the release, which has its name only once it is whole.
func (r *release) write(name string, fill func(io.Writer) error) error {
	path, sum := filepath.Join(r.out, name), sha256.New()
	f, err := os.Create(path + ".part")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if err := errors.Join(fill(io.MultiWriter(f, sum)), f.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	r.sums = fmt.Appendf(r.sums, "%x  %s\n", sum.Sum(nil), name)
	fmt.Println(path)
	return nil
}
