//go:build slow

package compat

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/tdht-project/tdht/internal/testenv"
)

const releasedCommit = "dd08b1d6601ee2094d2baeb96c928beb1dd9140a"

// program has the ending that Windows needs, and that other systems ignore.
const program = "tdht-node.exe"

// version is one side of the comparison.
type version struct {
	name   string
	source string // the module's folder
	bin    string // tdht-node
}

var (
	scratch string // lasts as long as the tests
	built   struct {
		sync.Once
		released, current version
		err               error
	}
)

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "tdht-compat"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// versions builds the release and the working tree, once for all tests.
func versions(t *testing.T) (released, current version) {
	t.Helper()
	module := testenv.Module(t)
	if err := runIn(module, testenv.Tool(t, "git"), "cat-file", "-e", releasedCommit); err != nil {
		testenv.Missing(t, "the released commit in git history; in a shallow clone, run git fetch --unshallow: "+err.Error())
	}
	testenv.Tool(t, "tar")
	built.Do(func() {
		source, err := exportRelease(module)
		built.released = version{"released", source, filepath.Join(scratch, "released", program)}
		built.current = version{"current", module, filepath.Join(scratch, "current", program)}
		if built.err = err; err == nil {
			built.err = errors.Join(built.released.build(), built.current.build())
		}
	})
	must(t, built.err)
	return built.released, built.current
}

func (v version) build() error { return runIn(v.source, "go", "build", "-o", v.bin, "./cmd/tdht-node") }

// exportRelease returns a folder with the release's source. It is kept between
// runs, because Go's build cache goes by a package's path.
func exportRelease(module string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = scratch
	}
	source := filepath.Join(cache, "tdht", releasedCommit)
	if _, err := os.Stat(source); err == nil {
		return source, nil
	}
	if err := os.MkdirAll(filepath.Dir(source), 0o700); err != nil {
		return "", err
	}
	unfinished, err := os.MkdirTemp(filepath.Dir(source), "export")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(unfinished)
	archive := filepath.Join(scratch, "released.tar")
	if err := errors.Join(runIn(module, "git", "archive", "-o", archive, releasedCommit), runIn(unfinished, "tar", "-xf", archive)); err != nil {
		return "", err
	}
	if err := os.Rename(unfinished, source); err != nil && !errors.Is(err, os.ErrExist) {
		return "", err
	}
	return source, nil
}

func runIn(dir string, args ...string) error {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, out)
	}
	return nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
