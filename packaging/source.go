package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const command = "./cmd/tdht-node"

// source is the clone that is being packaged.
type source struct {
	root string
	// version is the last tag, or 0.0.0, with the commit's time and hash. The time
	// makes a later commit an upgrade.
	version string
	// date is the commit's. Every file gets it, so that a commit always gives the same bytes.
	date time.Time
}

func openSource() (s source, err error) {
	if s.root, err = s.output(nil, "git", "rev-parse", "--show-toplevel"); err != nil {
		return s, fmt.Errorf("the packages name their commit, so run this in a clone: %w", err)
	}
	head, err := s.output(nil, "git", "log", "-1", "--no-show-signature", "--format=%ct %H")
	if err != nil {
		return s, err
	}
	seconds, commit, _ := strings.Cut(head, " ")
	unix, err := strconv.ParseInt(seconds, 10, 64)
	if err != nil {
		return s, fmt.Errorf("the commit's time: %w", err)
	}
	s.date = time.Unix(unix, 0).UTC()
	tag, err := s.output(nil, "git", "describe", "--tags", "--abbrev=0", "--match", "v[0-9]*")
	if err != nil {
		tag = "v0.0.0"
	}
	s.version = fmt.Sprintf("%s+%s.%.12s", tag[1:], s.date.Format("20060102150405"), commit)
	changes, err := s.output(nil, "git", "status", "--porcelain")
	if changes != "" {
		s.version += ".dirty"
	}
	return s, err
}

// output runs a program in the clone, and returns what it prints.
func (s source) output(env []string, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = s.root, append(os.Environ(), env...), &complaint
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &complaint)
	}
	return strings.TrimSpace(string(out)), nil
}

// env fixes the instruction sets too, which the packager's own settings may have raised.
func (p platform) env() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + p.os, "GOARCH=" + p.arch, "GOAMD64=v1", "GOARM64=v8.0", "GOARM=7"}
}

// compile makes no debugging information, which the linker would only strip.
func (s source) compile(p platform, to string) error {
	fmt.Fprintln(os.Stderr, "building", p)
	stamp := "-X github.com/tdht-project/tdht/internal/cli.packaged=" + s.version
	_, err := s.output(p.env(), "go", "build", "-trimpath", "-buildvcs=false", "-gcflags=all=-dwarf=false", "-ldflags", "-s "+stamp, "-o", to, command)
	return err
}

// licenses returns the licence and notices of all that is in p's program.
func (s source) licenses(p platform) (string, error) {
	goRoot, err := s.output(nil, "go", "env", "GOROOT")
	if err != nil {
		return "", err
	}
	listed, err := s.output(p.env(), "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", command)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	text.WriteString("tdht-node holds these works.\n")
	modules := slices.Compact(slices.Sorted(strings.SplitSeq(listed, "\n")))
	for _, work := range append([]string{"Go's runtime and standard library\t" + goRoot}, modules...) {
		name, dir, _ := strings.Cut(work, "\t")
		terms, err := termsIn(dir)
		if err != nil {
			return "", fmt.Errorf("the licence of %s: %w", name, err)
		}
		fmt.Fprintf(&text, "\n======== %s\n%s", name, terms)
	}
	page, err := os.ReadFile(filepath.Join(s.root, "internal/web/dist/licenses.txt"))
	return text.String() + "\n" + string(page), err
}

// termsIn returns the files in dir that state its terms, such as LICENSE-MIT and NOTICE.txt.
func termsIn(dir string) (terms []byte, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := strings.ToUpper(entry.Name())
		begins := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
		if entry.IsDir() || strings.HasSuffix(name, ".GO") || !slices.ContainsFunc([]string{"LICEN", "UNLICEN", "COPYING", "COPYRIGHT", "NOTICE", "PATENTS"}, begins) {
			continue
		}
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		terms = append(append(terms, '\n'), text...)
	}
	if terms == nil {
		return nil, fmt.Errorf("%s has none", dir)
	}
	return terms, nil
}
