// Command bundle makes internal/web/dist from the sources. Run it as ".ci/run bundle",
// which installs esbuild and the scripts' libraries first.
package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/web/tab"
)

// toolchain is fixed, since each version of Go makes other bytes.
const toolchain = "go1.26.8"

const (
	web     = "internal/web"
	modules = ".ci/node_modules"
)

// entries are the scripts in src. Each is bundled whole: a shared chunk would cost the first frame a round trip.
var entries = []string{"viewer", "watch", "chrome", "library", "private"}

func main() {
	out := flag.String("o", web+"/dist", "the folder to write")
	scriptsOnly := flag.Bool("scripts", false, "leave the wasm and the licences as they are")
	flag.Parse()
	err := os.MkdirAll(*out, 0o755)
	if err == nil && !*scriptsOnly {
		err = wasm(*out)
	}
	if err == nil {
		err = scripts(*out)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bundle:", err)
		os.Exit(1)
	}
}

// run returns a program's output. Its errors go to ours.
func run(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", name, args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

func goTool(args ...string) (string, error) {
	return run([]string{"GOTOOLCHAIN=" + toolchain, "GOOS=js", "GOARCH=wasm", "GOWASM=", "GOFLAGS=", "GOEXPERIMENT=", "CGO_ENABLED=0"}, "go", args...)
}

func esbuild(entry string, flags ...string) (string, error) {
	return run([]string{"NODE_PATH=" + modules}, modules+"/.bin/esbuild",
		append([]string{entry, "--bundle", "--minify", "--target=es2022", "--legal-comments=none", "--log-level=warning"}, flags...)...)
}

func scripts(out string) error {
	root, err := goTool("env", "GOROOT")
	if err != nil {
		return err
	}
	// The script checks the wasm against this, whoever sends it.
	packed, err := os.ReadFile(filepath.Join(out, "peer.wasm.gz"))
	if err != nil {
		return err
	}
	engine := fmt.Sprintf(`--define:ENGINE={"root":"%x","size":%d,"blockSize":%d}`, blake3.Sum256(packed), len(packed), tab.ProgramBlock)
	boot, err1 := esbuild(web+"/src/boot.ts", "--format=iife")
	style, err2 := esbuild(web + "/src/player.css")
	glue, err3 := esbuild(filepath.Join(root, "lib/wasm/wasm_exec.js"), "--format=iife")
	worker, err4 := esbuild(web+"/src/worker.ts", "--format=iife")
	page, err5 := os.ReadFile(web + "/src/player.html")
	if err := errors.Join(err1, err2, err3, err4, err5); err != nil {
		return err
	}
	withScript := func(inline, name string) string {
		return strings.Replace(string(page), "<script></script>", inline+`<script type="module" src="../assets/`+name+`"></script>`, 1)
	}
	const notice = "/*! Includes the work of others: see licenses.txt beside this file. */\n"
	made := map[string]string{
		"viewer.html": withScript("<script>"+boot+"</script>", "viewer.js"),
		"watch.html":  withScript("", "watch.js"),
		"player.css":  style + "\n",
		"worker.js":   notice + glue + "\n" + worker + "\n",
	}
	for _, name := range entries {
		script, err := esbuild(web+"/src/"+name+".ts", "--format=esm", engine)
		if err != nil {
			return err
		}
		made[name+".js"] = notice + script + "\n"
	}
	for name, text := range made {
		if err := os.WriteFile(filepath.Join(out, name), []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func wasm(out string) error {
	scratch, err := os.MkdirTemp("", "bundle")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	overlay, err := writeOverlay(scratch)
	if err != nil {
		return err
	}
	const program = "./" + web + "/tab/wasm"
	built := filepath.Join(scratch, "peer.wasm")
	if _, err := goTool("build", "-overlay", overlay, "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", built, program); err != nil {
		return fmt.Errorf("%w; if a name is undefined, add it to its stand-in in %s/slim", err, web)
	}
	raw, err := os.ReadFile(built)
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	z, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	_, _ = z.Write(raw) // a buffer takes everything
	_ = z.Close()
	text, err := licenses(overlay, program)
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(filepath.Join(out, "peer.wasm.gz"), packed.Bytes(), 0o644), os.WriteFile(filepath.Join(out, "licenses.txt"), text, 0o644))
}
