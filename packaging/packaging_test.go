package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// standIn is a compiler whose programs print their platform and arguments.
func standIn(p platform, to string) error {
	return errors.Join(os.MkdirAll(filepath.Dir(to), 0o755), os.WriteFile(to, fmt.Appendf(nil, "#!/bin/sh\necho %s \"$@\"\n", p), 0o700))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type member struct {
	text string
	mode fs.FileMode
}

func unpack(path string) map[string]member {
	raw, members := must(os.ReadFile(path)), map[string]member{}
	if strings.HasSuffix(path, ".zip") {
		for _, f := range must(zip.NewReader(bytes.NewReader(raw), int64(len(raw)))).File {
			members[f.Name] = member{string(must(io.ReadAll(must(f.Open())))), f.Mode()}
		}
		return members
	}
	for archive := tar.NewReader(must(gzip.NewReader(bytes.NewReader(raw)))); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return members
		}
		members[must(header, err).Name] = member{string(must(io.ReadAll(archive))), header.FileInfo().Mode()}
	}
}

func TestEveryPlatformIsPackaged(t *testing.T) {
	src, err := openSource()
	if err != nil || host.os == "windows" {
		t.Skip("needs a clone, and a shell: ", err)
	}
	build := func(targets ...platform) *release {
		r := &release{source: src, scratch: t.TempDir(), out: t.TempDir(), maintainer: "Nobody"}
		if err := r.make(targets, standIn); err != nil {
			t.Fatal(err)
		}
		return r
	}
	r := build(platforms...)

	sums := string(must(os.ReadFile(filepath.Join(r.out, "SHA256SUMS"))))
	written := must(filepath.Glob(filepath.Join(r.out, "tdht_*")))
	if len(written) != 8 {
		t.Errorf("want five archives and three .debs, got %q", written)
	}
	for _, path := range written {
		if line := fmt.Sprintf("%x  %s\n", sha256.Sum256(must(os.ReadFile(path))), filepath.Base(path)); !strings.Contains(sums, line) {
			t.Errorf("SHA256SUMS lacks %s", line)
		}
	}
	for line := range strings.Lines(string(build(platforms[1]).sums)) {
		if !strings.Contains(sums, line) {
			t.Errorf("a second run gives other bytes: %s", line)
		}
	}

	for _, p := range platforms {
		folder, ending, program := fmt.Sprintf("tdht_%s_%s_%s", r.version, p.os, p.arch), ".tar.gz", "/tdht-node"
		if p.os == "windows" {
			ending, program = ".zip", "/tdht-node.exe"
		}
		members := unpack(filepath.Join(r.out, folder+ending))
		for name, text := range map[string]string{
			program: "echo " + p.String() + " ", "/tdht-node.1": "manual", "/completions/_tdht-node": "completion zsh",
			"/LICENSE": "MIT", "/licenses.txt": "======== github.com/libp2p/go-libp2p v", "/docs/using.md": "# Using",
		} {
			if m := members[folder+name]; !strings.Contains(m.text, text) || (m.mode == 0o755) != (name == program) {
				t.Errorf("%s%s has the mode %v and the text %.40q", folder, name, m.mode, m.text)
			}
		}
		if _, has := members[folder+"/tdht-node.service"]; has != (p.os == "linux") {
			t.Errorf("%s has a systemd unit: %v", folder, has)
		}
	}

	if _, err := exec.LookPath("dpkg-deb"); err != nil {
		t.Skip("needs dpkg-deb for the rest")
	}
	for _, arch := range []string{"amd64", "arm64", "armhf"} {
		fields := must(src.output(nil, "dpkg-deb", "--field", filepath.Join(r.out, "tdht_"+r.version+"_"+arch+".deb"), "Version", "Architecture"))
		if want := "Version: " + r.version + "\nArchitecture: " + arch; fields != want {
			t.Errorf("got %q, want %q", fields, want)
		}
	}
}

func TestAnUnknownPlatformIsNamed(t *testing.T) {
	if _, err := choose([]string{"linux/amd64", "plan9/386"}); err == nil || !strings.Contains(err.Error(), "plan9/386") {
		t.Errorf("got %v", err)
	}
}
