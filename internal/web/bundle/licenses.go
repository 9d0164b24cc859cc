package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// licenses returns the licence of all that is in the wasm and the scripts.
func licenses(overlay, program string) ([]byte, error) {
	root, err := goTool("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	listed, err := goTool("list", "-overlay", overlay, "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return nil, err
	}
	var library struct{ Version string }
	raw, err := os.ReadFile(modules + "/mediabunny/package.json")
	if err == nil {
		err = json.Unmarshal(raw, &library)
	}
	if err != nil {
		return nil, err
	}
	works := append([]string{
		"tdht\t.",
		"Mediabunny " + library.Version + ", unchanged; its source is at https://github.com/Vanilagy/mediabunny\t" + modules + "/mediabunny",
		"The runtime and standard library of " + toolchain + "\t" + root,
	}, slices.Compact(slices.Sorted(strings.SplitSeq(listed, "\n")))...)
	text := []byte("The page's scripts and wasm hold these works.\n")
	for _, work := range works {
		name, dir, ok := strings.Cut(work, "\t")
		if !ok {
			continue
		}
		license, err := os.ReadFile(filepath.Join(dir, "LICENSE"))
		if err != nil {
			return nil, fmt.Errorf("the licence of %s: %w", name, err)
		}
		text = fmt.Appendf(text, "\n======== %s\n\n%s", name, license)
	}
	return text, nil
}
