package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const releasedCommit = "dd08b1d"

// withoutC leaves out the C libraries that anacrolix/torrent would compile and btnode never uses.
const withoutC = "nosqlite,disable_libutp"

// builder compiles programs into bench/bin, each only when it is asked for.
type builder struct {
	dir   string            // of this module
	built map[string]string // paths, by name
}

func newBuilder(ctx context.Context) (*builder, error) {
	out, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/tdht-project/tdht/bench").Output()
	if err != nil {
		return nil, fmt.Errorf("run this in the repository's bench folder, with Go on PATH: %w", err)
	}
	return &builder{dir: strings.TrimSpace(string(out)), built: map[string]string{}}, nil
}

// program returns the path of a node's binary, given its name or its path.
func (b *builder) program(ctx context.Context, name string) (string, error) {
	switch name {
	case "tdht", "private":
		return b.build(ctx, "tdht-node", filepath.Dir(b.dir), "./cmd/tdht-node")
	case "bittorrent":
		return b.command(ctx, "btnode")
	case "bare":
		return b.command(ctx, "barenode")
	case "released":
		return b.released(ctx)
	}
	path, err := filepath.Abs(name)
	if err == nil {
		_, err = exec.LookPath(path)
	}
	if err != nil {
		return "", fmt.Errorf("%q is not tdht, private, bittorrent, bare, released or the path of a program: %w", name, err)
	}
	return path, nil
}

// command builds one of this module's commands.
func (b *builder) command(ctx context.Context, name string) (string, error) {
	return b.build(ctx, name, b.dir, "./"+name)
}

// released builds the released commit from the repository's history, once.
func (b *builder) released(ctx context.Context) (string, error) {
	name := "tdht-node-" + releasedCommit
	if path, err := exec.LookPath(filepath.Join(b.dir, "bin", name)); err == nil {
		return path, nil
	}
	source, err := os.MkdirTemp("", "tdht-released")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(source)
	archive := filepath.Join(source, "source.tar")
	if err := runIn(ctx, filepath.Dir(b.dir), "git", "archive", "-o", archive, releasedCommit); err != nil {
		return "", errors.Join(errors.New("the release is built from git history, which a shallow clone lacks"), err)
	}
	if err := runIn(ctx, source, "tar", "-xf", archive); err != nil {
		return "", err
	}
	return b.build(ctx, name, source, "./cmd/tdht-node")
}

func (b *builder) build(ctx context.Context, name, module, pkg string) (string, error) {
	if b.built[name] == "" {
		fmt.Fprintln(os.Stderr, "building", name)
		path := filepath.Join(b.dir, "bin", name)
		if err := runIn(ctx, module, "go", "build", "-tags", withoutC, "-o", path, pkg); err != nil {
			return "", err
		}
		b.built[name] = path
	}
	return b.built[name], nil
}

func runIn(ctx context.Context, dir string, args ...string) error {
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, out)
	}
	return nil
}
