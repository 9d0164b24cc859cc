// Package testenv finds what some tests need beyond Go. When something is
// missing the test is skipped with the reason. If CI is set it fails instead,
// except for the files in ../shared, which are no part of the repository.
package testenv

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test, or fails it under CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Tool returns the path of the first of names that is on PATH.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, names[0]+" on PATH")
	return ""
}

// Root requires the test to run as root.
func Root(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		Missing(t, "root")
	}
}

// Module returns the folder that holds go.mod.
func Module(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the test's folder")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of a file or folder in ../shared, beside the module.
// name has slashes. If it is not there the test is skipped, even under CI,
// and is listed in the file that TDHT_SKIPPED names.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Module(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		reason := "needs ../shared/" + name
		if err := appendLine(os.Getenv("TDHT_SKIPPED"), t.Name()+" "+reason); err != nil {
			t.Fatal(err)
		}
		t.Skip(reason)
	}
	return path
}

// appendLine does nothing if path is empty.
func appendLine(path, line string) error {
	if path == "" {
		return nil
	}
	f, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(line + "\n")
	return errors.Join(err, f.Close())
}

// Media returns the folder of public test files beside the module.
func Media(t testing.TB) string {
	t.Helper()
	return filepath.Dir(Shared(t, "media/index.tsv"))
}
