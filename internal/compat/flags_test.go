//go:build slow

package compat

import (
	"cmp"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?--([a-z-]+)(?: ([A-Za-z]+))?  `)
)

// somePeer is a well-formed id that nobody has.
const somePeer = "QmNLei78zWmzUdbeRB3CiUfAizWUrbeeZh5K1rhAQKCh51"

// samples are values of each kind of flag, in every documented spelling.
var samples = map[string][]string{
	"SIZE": {"2GiB", "500 MB", "100000000"}, "RATE": {"2MB/s", "10Mbit", "10Mbps", "none"}, "TIME": {"90s", "1m30s", "1:30", "1:02:03", "90"},
	"N": {"2"}, "POLICY": {"generous", "fallback"}, "LEVELS": {"info,transfer=debug"}, "ADDR": {"127.0.0.1:0"}, "NAME": {"video.example"},
	"MULTIADDR": {"/ip4/127.0.0.1/tcp/1/p2p/" + somePeer}, "FILE": {"a"}, "FOLDER": {"a"}, "TITLE": {"a"}, "COMMAND": {"a"},
}

// help runs a command with --help first, so that it parses args and does nothing.
func (v version) help(command string, args ...string) (string, error) {
	out, err := exec.Command(v.bin, append(strings.Fields(command+" --help"), args...)...).CombinedOutput()
	return string(out), err
}

func TestReleasedCommandsAndFlagsAreAccepted(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	top, err := released.help("")
	must(t, err)
	commands, flags := append(commandLine.FindAllStringSubmatch(top, -1), []string{"", ""}), 0
	for _, match := range commands {
		command := match[1]
		text, err := released.help(command)
		must(t, err)
		var args []string
		for _, flag := range flagLine.FindAllStringSubmatch(text, -1) {
			flags++
			for _, name := range strings.Fields(flag[1] + " --" + flag[2]) {
				if flag[3] == "" {
					args = append(args, name+"=true")
				} else if samples[flag[3]] == nil {
					t.Fatalf("no sample of %s", flag[3])
				}
				for _, value := range samples[flag[3]] {
					args = append(args, name, value)
				}
			}
		}
		for _, v := range []version{released, current} {
			// An unknown command would get the program's own help.
			if out, err := v.help(command, args...); err != nil || !strings.Contains(out, "tdht-node "+command) || command != "" && out == mustHelp(t, v) {
				t.Errorf("%s refuses %s or one of its flags: %v\n%.300s", v.name, cmp.Or(command, "tdht-node"), err, out)
			}
		}
	}
	if len(commands) != 19 || flags < 200 {
		t.Fatalf("read only %d commands and %d flags from the release's help", len(commands), flags)
	}
}

func mustHelp(t *testing.T, v version) string {
	text, err := v.help("")
	must(t, err)
	return text
}

func TestReleasedSettingsAreRead(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	text, err := released.help("run")
	must(t, err)
	settings := confined
	for _, flag := range flagLine.FindAllStringSubmatch(text, -1) {
		switch key, kind := flag[2], flag[3]; {
		case key == "help" || key == "json" || key == "dir" || key == "listen" || key == "http":
		case kind == "":
			settings += key + " = false\n"
		case kind == "MULTIADDR" || kind == "NAME":
			settings += key + " = []\n"
		case kind == "N":
			settings += key + " = 2\n"
		default:
			settings += fmt.Sprintf("%s = %q\n", key, samples[kind][len(samples[kind])/2])
		}
	}
	for _, v := range []version{released, current} {
		n := v.node(t)
		writeFile(t, n.dir, "config.toml", []byte(settings))
		got := ask[struct {
			CacheSize int64 `json:"cache_size"`
		}](n.start(), "status")
		if got.CacheSize != 500e6 {
			t.Errorf("%s has a cache of %d bytes with these settings:\n%s", v.name, got.CacheSize, settings)
		}
	}
}
