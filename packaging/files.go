package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const debDocs = "/usr/share/doc/tdht/"

// A file is one member of the packages.
type file struct {
	from string // on this machine
	// inArchive and inDeb are its paths there, or empty if it is left out.
	inArchive, inDeb string
	mode             fs.FileMode
}

func (r *release) program(p platform) string {
	name := "tdht-node"
	if p.os == "windows" {
		name += ".exe"
	}
	return filepath.Join(r.scratch, p.os+"_"+p.arch, name)
}

// commonFiles returns what every platform gets.
func (r *release) commonFiles() (files []file, err error) {
	for _, made := range []struct{ args, inArchive, inDeb string }{
		{"manual", "tdht-node.1", ""},
		{"manual", "", "/usr/share/man/man1/tdht-node.1.gz"},
		{"completion bash", "completions/tdht-node.bash", "/usr/share/bash-completion/completions/tdht-node"},
		{"completion zsh", "completions/_tdht-node", "/usr/share/zsh/vendor-completions/_tdht-node"},
		{"completion fish", "completions/tdht-node.fish", "/usr/share/fish/vendor_completions.d/tdht-node.fish"},
		{"completion powershell", "completions/tdht-node.ps1", ""},
	} {
		text, err := r.output(nil, r.program(host), strings.Fields(made.args)...)
		if err != nil {
			return nil, err
		}
		f, err := r.generated(text+"\n", made.inArchive, made.inDeb)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	docs, err := r.output(nil, "git", "ls-files", "README.md", "CONTRIBUTING.md", "LICENSE", "docs")
	for name := range strings.SplitSeq(docs, "\n") {
		files = append(files, file{filepath.Join(r.root, name), name, debDocs + name, 0o644})
	}
	return append(files, file{filepath.Join(r.root, "LICENSE"), "", debDocs + "copyright", 0o644}), err
}

// filesOf returns what only p gets.
func (r *release) filesOf(p platform) ([]file, error) {
	text, err := r.licenses(p)
	if err != nil {
		return nil, err
	}
	licenses, err := r.generated(text, "licenses.txt", debDocs+"licenses.txt")
	files := []file{{r.program(p), filepath.Base(r.program(p)), "/usr/bin/tdht-node", 0o755}, licenses}
	if p.os == "linux" {
		files = append(files,
			file{filepath.Join(r.root, "deploy/tdht-node.service"), "tdht-node.service", "/usr/lib/systemd/system/tdht-node.service", 0o644},
			file{r.debSource("sysusers.conf"), "", "/usr/lib/sysusers.d/tdht.conf", 0o644},
			file{r.debSource("tdht.desktop"), "", "/usr/share/applications/tdht.desktop", 0o644},
			file{r.debSource("open-link"), "", "/usr/libexec/tdht/open-link", 0o755})
	}
	return files, err
}

// generated makes a member of text, and compresses it if its name says so.
func (r *release) generated(text, inArchive, inDeb string) (file, error) {
	data := []byte(text)
	if strings.HasSuffix(inDeb, ".gz") {
		var packed bytes.Buffer
		z := gzip.NewWriter(&packed)
		if _, err := z.Write(data); err != nil {
			return file{}, err
		}
		if err := z.Close(); err != nil {
			return file{}, err
		}
		data = packed.Bytes()
	}
	f, err := os.CreateTemp(r.scratch, "")
	if err != nil {
		return file{}, err
	}
	_, err = f.Write(data)
	return file{f.Name(), inArchive, inDeb, 0o644}, errors.Join(err, f.Close())
}
