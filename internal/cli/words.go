package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/manifest"
)

// oneText undoes the shell's splitting of a pasted message or a wrapped link.
func oneText(args []string) string { return strings.Join(args, " ") }

// takesVideo requires one argument, or several that together hold one link.
func takesVideo(name string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		link, err := manifest.ParseLink(oneText(args))
		if len(args) < 2 || errors.Is(err, manifest.ErrNoLink) {
			return takes(name)(cmd, args)
		}
		first := ""
		if err == nil {
			first = link.ID.String()
		}
		for _, arg := range args {
			id := strings.ToLower(arg)
			if other, err := manifest.ParseLink(arg); err == nil {
				id = other.ID.String()
			} else if !manifest.BeginsID(id) || !isWord(id) {
				continue
			}
			if first == "" {
				first = id
			} else if !strings.HasPrefix(first, id) && !strings.HasPrefix(id, first) {
				return fmt.Errorf("%s takes one video, and this names several", cmd.Name())
			}
		}
		return nil
	}
}

func isWord(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// joinLinks makes one argument of each run of them that is one wrapped link.
func joinLinks(args []string) (joined []string) {
	const maxLines = 64
	whole := func(words []string) bool {
		link, err := manifest.ParseLink(oneText(words))
		return err == nil && len(link.Peers) > 0
	}
	for len(args) > 0 {
		n := 1
		for end := 1; end <= min(len(args), maxLines); end++ {
			if whole(args[:end]) {
				if !whole(args[1:end]) { // or else the link begins later
					n = end
				}
				break
			}
		}
		joined, args = append(joined, oneText(args[:n])), args[n:]
	}
	return joined
}

// impliesPlay reports whether a command line has a link and no command.
func impliesPlay(args []string) bool {
	root := (&app{Env: Env{Stdout: io.Discard, Stderr: io.Discard}}).root()
	if cmd, _, _ := root.Find(args); cmd != root {
		return false
	}
	play, _, _ := root.Find([]string{"play"})
	play.InitDefaultHelpFlag()
	if play.ParseFlags(args) == nil {
		args = play.Flags().Args()
	}
	hasLink := func(words []string) bool {
		_, err := manifest.ParseLink(oneText(words))
		return !errors.Is(err, manifest.ErrNoLink)
	}
	if !hasLink(args) || slices.Contains([]string{cobra.ShellCompRequestCmd, cobra.ShellCompNoDescRequestCmd}, args[0]) {
		return false
	}
	// One word before a link is a mistyped command, as in "delete LINK".
	return len(args) == 1 || !isWord(args[0]) || hasLink(args[:1]) || !hasLink(args[1:2])
}
