package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// libraries are the npm packages in the scripts.
var libraries = []struct{ name, source string }{
	{"mediabunny", "https://github.com/Vanilagy/mediabunny"},
	{"media-chrome", "https://github.com/muxinc/media-chrome"},
	{"@noble/ciphers", "https://github.com/paulmillr/noble-ciphers"},
}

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
	works := []string{"tdht\t."}
	for _, library := range libraries {
		var described struct{ Version string }
		raw, err := os.ReadFile(modules + "/" + library.name + "/package.json")
		if err == nil {
			err = json.Unmarshal(raw, &described)
		}
		if err != nil {
			return nil, err
		}
		works = append(works, fmt.Sprintf("%s %s, unchanged; its source is at %s\t%s/%[1]s", library.name, described.Version, library.source, modules))
	}
	works = append(works, "The runtime and standard library of "+toolchain+"\t"+root)
	works = append(works, slices.Compact(slices.Sorted(strings.SplitSeq(listed, "\n")))...)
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
