package cli

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	"unicode"

	"github.com/tdht-project/tdht/internal/api"
)

// findPlayer turns the text of --player into a command line. No shell sees it.
func findPlayer(text string) ([]string, error) {
	if _, err := exec.LookPath(text); err == nil {
		return []string{text}, nil // a path with spaces needs no quotes
	}
	argv, err := splitWords(text)
	if err != nil {
		return nil, usageError{fmt.Errorf("--player: %w", err)}
	}
	if _, err := exec.LookPath(argv[0]); err != nil {
		return nil, fmt.Errorf("cannot find the player %q; install it, or give --player its full path", argv[0])
	}
	return argv, nil
}

// splitWords splits at spaces outside quotes. A backslash is an ordinary
// character, as Windows paths need.
func splitWords(text string) (words []string, err error) {
	var word strings.Builder
	var quote rune
	inWord := false
	for _, r := range text + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, inWord = r, true
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
			inWord = true
		case inWord:
			words, inWord = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	if len(words) == 0 {
		return nil, errors.New("no command is given")
	}
	return words, nil
}

func programName(argv []string) string {
	return strings.TrimSuffix(strings.ToLower(filepath.Base(argv[0])), ".exe")
}

// browserGrace is short because some browsers return only when they are closed.
const browserGrace = time.Second

// browse opens the page at path in the user's browser, if there is one and the
// output is for people. The URL has been printed, so failing is no error.
func (a *app) browse(ctx context.Context, c *api.Client, path string) {
	if a.json {
		return
	}
	argv := a.browser()
	if argv == nil {
		return
	}
	access, err := api.Post[api.Access](ctx, c, "access", api.Request{})
	var running *program
	if err == nil {
		running, err = launch(append(argv, c.Base+path+"#ticket="+access.Ticket), c.Base)
	}
	if err == nil {
		err = running.failure(ctx, browserGrace)
	}
	if err != nil {
		a.note("No browser opened (%v); paste the page's address into one.", err)
	}
}

func (a *app) browser() []string {
	if argv, err := findPlayer(a.Getenv("BROWSER")); err == nil {
		return argv
	}
	switch {
	case runtime.GOOS == "darwin":
		return []string{"open"}
	case runtime.GOOS == "windows":
		return []string{"rundll32", "url.dll,FileProtocolHandler"}
	case a.Getenv("DISPLAY") != "" || a.Getenv("WAYLAND_DISPLAY") != "":
		return []string{"xdg-open"}
	}
	return nil
}
