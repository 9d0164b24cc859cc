package main

import (
	"io"
	"path/filepath"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

const description = `peer-to-peer video on demand
One command publishes a video. Anyone with the link can watch and seek at once,
and viewers supply each other, so that no server is needed.`

func (r *release) debSource(name string) string {
	return filepath.Join(r.root, "packaging", "deb", name)
}

// deb returns the name of p's Debian package, and a function that writes it.
func (r *release) deb(p platform, members []file) (string, func(io.Writer) error) {
	info := &nfpm.Info{
		Name: "tdht", Version: r.version, Arch: p.arch, Platform: p.os, MTime: r.date,
		Section: "video", Priority: "optional", Maintainer: r.maintainer, Description: description,
	}
	if p.arch == "arm" {
		info.Arch = "arm7"
	}
	info.Suggests = []string{"ffmpeg", "mpv | vlc", "xdg-utils"}
	info.Scripts = nfpm.Scripts{PostInstall: r.debSource("postinst"), PreRemove: r.debSource("prerm"), PostRemove: r.debSource("postrm")}
	for _, f := range members {
		if f.inDeb != "" {
			info.Contents = append(info.Contents, &files.Content{Source: f.from, Destination: f.inDeb, FileInfo: &files.ContentFileInfo{Mode: f.mode, MTime: r.date}})
		}
	}
	info = nfpm.WithDefaults(info)
	return deb.Default.ConventionalFileName(info), func(w io.Writer) error { return deb.Default.Package(info, w) }
}
