//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/testenv"
)

// A realPlayer plays a moment of each video with no screen, and prints what it played.
type realPlayer struct {
	flags []string
	// heard matches the start of a video, with its name, or else the sign of a subtitle.
	heard *regexp.Regexp
	// titles, if set, matches the titles that replaced those names, the last first.
	titles *regexp.Regexp
}

var realPlayers = map[string]realPlayer{
	"mpv": {
		[]string{"--no-config", "--ytdl=no", "--vo=null", "--ao=null", "--frames=2", "--term-playing-msg=title=${media-title};${?sub:subtitle=${current-tracks/sub/codec}}"},
		regexp.MustCompile(`(?m)^title=([^;]*);|subtitle=webvtt`),
		nil,
	},
	"cvlc": {
		[]string{"-vv", "--ignore-config", "--no-metadata-network-access", "--no-auto-preparse", "--vout=dummy", "--aout=dummy", "--play-and-exit", "--run-time=0.3"},
		regexp.MustCompile(`(?m)Creating an input for '(.*)'$|using spu decoder module "webvtt"`),
		regexp.MustCompile("(?m)deleting item `(.*)'$"),
	},
}

// play returns the titles in the order played, each followed by "+" if it had a subtitle.
func (p realPlayer) play(t *testing.T, program string, args ...string) (played []string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, slices.Concat(p.flags, args)...)
	cmd.Dir, cmd.Env = "/", []string{"PATH=" + os.Getenv("PATH"), "HOME=/nonexistent"}
	if os.Geteuid() == 0 { // VLC refuses root
		const nobody = 65534
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
	var marks []string
	isPlaylist := func(match []string) bool { return strings.Contains(match[1], ".m3u") || match[1] == "Playlist" }
	for _, match := range slices.DeleteFunc(p.heard.FindAllStringSubmatch(string(out), -1), isPlaylist) {
		if match[1] == "" {
			marks[len(marks)-1] = "+"
		} else {
			played, marks = append(played, match[1]), append(marks, "")
		}
	}
	if p.titles != nil {
		titles := slices.DeleteFunc(p.titles.FindAllStringSubmatch(string(out), -1), isPlaylist)
		for i := range min(len(titles), len(played)) {
			played[i] = titles[len(titles)-1-i][1]
		}
	}
	for i, mark := range marks {
		played[i] += mark
	}
	return played
}

func TestPlayersGetTitlesSubtitlesAndTheNextEpisode(t *testing.T) {
	t.Parallel()
	origin := newMachine(t).start()
	dir := writeTree(t, t.TempDir(), "1 - One, #1.mp4", "1 - One, #1.en.srt", "2 Two.mp4", "3 Three.mp4", "3 Three.fr.srt")
	published := ask[api.Videos](origin, "publish", dir)
	titles := []string{"1 - One, #1", "2 Two", "3 Three"}
	subtitled := []string{titles[0] + "+", titles[1], titles[2] + "+"}
	for name, player := range realPlayers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			program, viewer := testenv.Tool(t, name), newMachine(t).start()
			// This stands in for the player, to learn what play gives it.
			recorder, recorded := filepath.Join(t.TempDir(), name), filepath.Join(t.TempDir(), "arguments")
			must(t, os.WriteFile(recorder, fmt.Appendf(nil, "#!/bin/sh\nexec fake-player '%s' \"$@\"\n", recorded), 0o700))
			for _, c := range []struct {
				link string
				want []string
			}{{published.Videos[1].Link, subtitled[1:]}, {published.Collection.Link, subtitled}} {
				if _, said, status := viewer.run("play", c.link, "--player", recorder); status != 0 {
					t.Fatal(said)
				}
				args, err := os.ReadFile(recorded)
				must(t, err)
				if got := player.play(t, program, strings.Split(string(args), "\n")...); !slices.Equal(got, c.want) {
					t.Errorf("with %q it played %q, want %q", args, got, c.want)
				}
			}
			if got := player.play(t, program, ask[api.Playing](viewer, "play", published.Videos[0].Link).Playlist); !slices.Equal(got, titles) {
				t.Errorf("from the playlist it played %q, want %q", got, titles)
			}
		})
	}
}
