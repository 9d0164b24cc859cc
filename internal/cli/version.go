package cli

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"strings"
)

// packaged is the version that the packages' linker flags give. It names the commit.
var packaged string

func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = &debug.BuildInfo{}
	}
	return versionOf(info)
}

// versionOf adds the commit to the module's version, if that is a tag.
func versionOf(info *debug.BuildInfo) string {
	text := cmp.Or(packaged, info.Main.Version, "unknown") + " " + runtime.Version()
	for _, s := range info.Settings {
		if commit := s.Value[:min(len(s.Value), 12)]; s.Key == "vcs.revision" && !strings.Contains(text, commit) {
			text += " commit " + commit
		}
	}
	return text
}
